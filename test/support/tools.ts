import assert from 'node:assert/strict';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { NODE, root } from './harness.js';
import { start } from './processes.js';
import { project } from './project.js';

export const TOOLS = join(root, 'test/tools');
export const inTools = (path) => join(TOOLS, 'node_modules', path);
assert.ok(existsSync(inTools('')), 'The tools are not installed. Run "npm run test:tools".');

export const BUNDLERS = ['Vite build', 'Rollup', 'Rolldown', 'esbuild', 'webpack', 'Rspack'];
export const VITEST = inTools('vitest/vitest.mjs');
export const JEST = inTools('jest/bin/jest.js');
export const VM_MODULES = ['--experimental-vm-modules', '--no-warnings'];

export const VITE_CONFIG = (more = '', options = {}) =>
  `import importspec from 'importspec/vite';\nexport default { plugins: [importspec(${JSON.stringify(options)})], ${more} };`;

/** A project in which the named tools are installed. */
export function toolProject(files, tools) {
  const app = project(files);
  for (const name of tools) {
    mkdirSync(join(app.path(`node_modules/${name}`), '..'), { recursive: true });
    symlinkSync(inTools(name), app.path(`node_modules/${name}`), 'junction');
  }
  return app;
}

/** Bundles each `{ dir, entry, out, more }`, and gives `{ error, at, warnings }` for each. */
export async function bundleAll(bundler, jobs) {
  const list = project({ 'jobs.json': jobs });
  const args = [join(TOOLS, 'bundle.mjs'), bundler, list.path('jobs.json')];
  const { stdout, stderr, status } = await start(NODE, args, { cwd: list.dir }).done;
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout.trimEnd().split('\n').at(-1));
}

/** Bundles a project into its folder `out`. */
export async function bundle(bundler, app, entry = 'main.js', more = {}) {
  const [result] = await bundleAll(bundler, [{ dir: app.dir, entry, out: app.path('out'), more }]);
  return result;
}
