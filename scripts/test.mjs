// Runs the tests: `test.mjs [--nodes[=20,24]] [part of a test file's path...]`. Without --nodes, on this Node.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { nodeBinary, RELEASES } from './nodes.mjs';

const root = join(import.meta.dirname, '..');
const args = process.argv.slice(2);
const nodes = args.findLast((arg) => arg.startsWith('--nodes'));
const filters = args.filter((arg) => !arg.startsWith('--nodes'));

// The install test needs the registry, and has a script of its own.
const files = readdirSync(join(root, 'test'), { recursive: true })
  .filter((file) => file.endsWith('.test.ts') && !file.startsWith('install'))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .map((file) => join('test', file));
if (files.length === 0) throw new Error(`No test file matches ${filters.join(', ')}.`);

const names = nodes?.split('=')[1]?.split(',') ?? Object.keys(RELEASES);
const binaries = nodes ? names.map((name) => nodeBinary(RELEASES[name] ?? name)) : [process.execPath];
const failed = binaries.filter((binary) => {
  console.log(`\nNode ${spawnSync(binary, ['--version']).stdout}`);
  const flags = [
    '--import',
    'tsx',
    '--test',
    '--test-reporter=spec',
    `--test-concurrency=${availableParallelism() + 1}`,
  ];
  return spawnSync(binary, [...flags, ...files], { cwd: root, stdio: 'inherit' }).status !== 0;
});
if (failed.length > 0) {
  console.error(`Tests failed on ${failed.join(', ')}`);
  process.exitCode = 1;
}
