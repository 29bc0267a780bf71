// Runs the tests: `test.mjs [--nodes[=20,24]] [--beside] [part of a test file's path...]`. Without --nodes, on this
// Node. --beside runs them once for each neighbour of test/support/beside.ts.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { nodeBinary, RELEASES } from './nodes.mjs';

const root = join(import.meta.dirname, '..');
const args = process.argv.slice(2);
const nodes = args.findLast((arg) => arg.startsWith('--nodes'));
const filters = args.filter((arg) => !arg.startsWith('--'));
const neighbours = args.includes('--beside') ? ['ahead', 'behind', 'stacks'] : ['none'];

// The slow suites have scripts of their own, which name them.
const isWanted = (file) => !/^(?:install|slow)/.test(file) || filters.some((filter) => filter.startsWith('slow'));
const files = readdirSync(join(root, 'test'), { recursive: true })
  .filter((file) => file.endsWith('.test.ts') && !file.includes('node_modules') && isWanted(file))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .map((file) => join('test', file));
if (files.length === 0) throw new Error(`No test file matches ${filters.join(', ')}.`);

const names = nodes?.split('=')[1]?.split(',') ?? Object.keys(RELEASES);
const binaries = nodes ? names.map(nodeBinary) : [process.execPath];
const runs = binaries.flatMap((binary) => neighbours.map((neighbour) => [binary, neighbour]));
const failed = runs.filter(([binary, neighbour]) => {
  console.log(`\nNode ${spawnSync(binary, ['--version']).stdout}Beside: ${neighbour}`);
  const env = { ...process.env, IMPORTSPEC_TEST_BESIDE: neighbour };
  const flags = [
    '--import',
    'tsx',
    '--test',
    '--test-reporter=spec',
    `--test-concurrency=${availableParallelism() + 1}`,
  ];
  return spawnSync(binary, [...flags, ...files], { cwd: root, env, stdio: 'inherit' }).status !== 0;
});
if (failed.length > 0) {
  console.error(`Tests failed on ${failed.join(', ')}`);
  process.exitCode = 1;
}
