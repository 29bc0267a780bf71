// Runs the tests: `test.mjs [--slow] [--nodes[=20,24]] [--beside] [--only=title] [part of a test file's path...]`.
// The tests themselves always run on this Node. --nodes says which Nodes they start their programs on.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { nodeBinary, RELEASES } from './nodes.mjs';

const root = join(import.meta.dirname, '..');
const args = process.argv.slice(2);
const nodes = args.findLast((arg) => arg.startsWith('--nodes'));
const filters = args.filter((arg) => !arg.startsWith('--'));
const tier = args.includes('--slow') ? 'slow' : 'quick';
const isBeside = args.includes('--beside');

const all = readdirSync(join(root, 'test'))
  .filter((name) => name !== 'tools')
  .flatMap((name) =>
    name.includes('.')
      ? [name]
      : readdirSync(join(root, 'test', name), { recursive: true }).map((file) => join(name, file)),
  )
  .filter((file) => file.endsWith('.test.ts'));
// `npm run test:nodes` runs these long files on every release, so a plain `npm test` leaves them to it.
const LONG =
  /^e2e.(?:auto.(?:beside|cases|changes|imports|random|require|script-barrels|warm)|loader.(?:any-spec|cases|environments))\.test/;
// `npm test` and `test:beside` have run the loader on Node 20. An early 22 is Node 20 but for these files.
const PART = {
  20: (file) => LONG.test(file) || file.includes('auto'),
  22.17: (file) => /(?:cases|cache|require|lazy|other-loaders|environments)\.test/.test(file),
};
const isPlain = filters.length === 0 && tier === 'quick' && !nodes;
// The suites in test/slow have scripts of their own, which name them.
const files = all
  .filter((file) => !file.startsWith('slow') || filters.some((filter) => filter.startsWith('slow')))
  .filter((file) => !isPlain || !LONG.test(file))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .filter((file) => tier === 'quick' || readFileSync(join(root, 'test', file), 'utf8').includes('slowTest'));
if (files.length === 0) throw new Error(`No test file matches ${filters.join(', ')}.`);

// Compiling all files in one step spares each of them a loader, which would take longer than most of their tests.
const compiled = join(root, `.tests-${process.pid}`);
process.on('exit', () => rmSync(compiled, { recursive: true, force: true }));
buildSync({
  entryPoints: all.map((file) => join(root, 'test', file)),
  outbase: join(root, 'test'),
  outdir: compiled,
  bundle: true,
  packages: 'external',
  platform: 'node',
  // The scripts that tests import find the checkout by their own folder.
  define: { 'import.meta.dirname': JSON.stringify(import.meta.dirname) },
  sourcemap: 'linked',
  logLevel: 'error',
});

const names = nodes?.split('=')[1]?.split(',') ?? Object.keys(RELEASES);
const binaries = nodes ? names.map(nodeBinary) : [process.execPath];
const failed = binaries.filter((binary, index) => {
  const isWanted = (nodes === '--nodes' && PART[names[index]]) || (() => true);
  const facts = 'JSON.stringify({ path: process.execPath, versions: process.versions, features: process.features })';
  const node = execFileSync(binary, ['--no-warnings', '-p', facts], { encoding: 'utf8' });
  console.log(`\nNode ${JSON.parse(node).versions.node}${isBeside ? ', beside other loaders' : ''}`);
  const env = {
    ...process.env,
    // The tests need no certificates, and reading extra ones can treble the time that Node takes to start.
    NODE_EXTRA_CA_CERTS: undefined,
    IMPORTSPEC_TEST_CERTIFICATES: process.env.NODE_EXTRA_CA_CERTS,
    IMPORTSPEC_TEST_NODE: node,
    IMPORTSPEC_TEST_BESIDE: isBeside ? '1' : undefined,
    IMPORTSPEC_TEST_TIER: tier,
    IMPORTSPEC_TEST_COMPILED: compiled,
  };
  const flags = [
    '--enable-source-maps',
    '--test',
    '--test-reporter=spec',
    ...args.filter((arg) => arg.startsWith('--only=')).map((arg) => arg.replace('only', 'test-name-pattern')),
    `--test-concurrency=${availableParallelism() + 1}`,
  ];
  const paths = files.filter(isWanted).map((file) => join(compiled, file.replace(/ts$/, 'js')));
  return spawnSync(process.execPath, [...flags, ...paths], { cwd: root, env, stdio: 'inherit' }).status !== 0;
});
if (failed.length > 0) {
  console.error(`Tests failed on ${failed.join(', ')}`);
  process.exitCode = 1;
}
