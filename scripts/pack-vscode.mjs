// Checks and bundles the extension in editors/vscode, and packs it as editors/vscode/importspec.vsix.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const root = join(import.meta.dirname, '..');
const cwd = join(root, 'editors/vscode');
const run = (script, ...args) => execFileSync(process.execPath, [script, ...args], { cwd, stdio: 'inherit' });

// The scripts of vsce's dependencies build tools for signing, which packing does not need.
execSync('npm ci --ignore-scripts --no-audit --no-fund --loglevel=error', { cwd, stdio: 'inherit' });
run(join(root, 'node_modules/typescript/bin/tsc'));
buildSync({
  absWorkingDir: cwd,
  entryPoints: ['src/extension.ts'],
  outfile: 'dist/extension.js',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
});
cpSync(join(root, 'LICENSE'), join(cwd, 'dist/LICENSE'));
const flags = ['--no-dependencies', '--allow-missing-repository', '--skip-license'];
run('node_modules/@vscode/vsce/vsce', 'package', ...flags, '--out', 'importspec.vsix');
