// Runs a suite of suites.mjs: `test.mjs <suite> [--nodes=20,24] [--only=title] [part of a test file's path...]`.
// The tests themselves always run on this Node. --nodes says which Nodes they start their programs on.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { buildSync } from 'esbuild';
import { nodeBinary } from './nodes.mjs';
import { SUITES } from './suites.mjs';
import { root, testFiles } from './test-files.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { nodes: { type: 'string' }, only: { type: 'string' } },
});
const [suite, ...filters] = positionals;
const compiled = join(root, `.tests-${process.pid}`);

/** The longest file takes about a third of this. The limit turns a hang into a failure that names its file. */
const FILE_LIMIT_MS = 20 * 60_000;

function filesOf({ files, except = [] }) {
  const isIn = (list, file) => list.some((start) => file.startsWith(start));
  // A long file is run by `npm test` too, where it is asked for by name.
  const excluded = filters.length > 0 ? except.filter((start) => start === 'slow/') : except;
  return testFiles()
    .filter((file) => isIn(files, file) && !isIn(excluded, file))
    .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)));
}

function plannedRuns() {
  const runs = SUITES[suite].map((run) => ({ ...run, files: filesOf(run) })).filter(({ files }) => files.length > 0);
  if (runs.length === 0) throw new Error(`No test file of the suite "${suite}" matches ${filters.join(', ')}.`);
  if (values.nodes === undefined) return runs;
  const files = [...new Set(runs.flatMap((run) => run.files))];
  return values.nodes.split(',').map((node) => ({ ...runs[0], files, node }));
}

/** Compiling all files in one step spares each of them a loader, which would take longer than most of their tests. */
function compileTests() {
  process.on('exit', () => rmSync(compiled, { recursive: true, force: true }));
  buildSync({
    entryPoints: testFiles().map((file) => join(root, 'test', file)),
    outbase: join(root, 'test'),
    outdir: compiled,
    bundle: true,
    packages: 'external',
    platform: 'node',
    define: {
      // The scripts that tests import find the checkout by their own folder.
      'import.meta.dirname': JSON.stringify(import.meta.dirname),
      BUILD_ID: '"test"',
    },
    sourcemap: 'linked',
    logLevel: 'error',
  });
}

/** With IMPORTSPEC_TEST_LEDGER, each run also leaves a record of its tests in that folder, for check-ledger.mjs. */
function reporterFlags(index) {
  const flags = ['--test-reporter=spec', '--test-reporter-destination=stdout'];
  const ledger = process.env.IMPORTSPEC_TEST_LEDGER;
  if (!ledger) return flags;
  mkdirSync(ledger, { recursive: true });
  return [
    ...flags,
    `--test-reporter=${pathToFileURL(join(root, 'scripts/ledger-reporter.mjs'))}`,
    `--test-reporter-destination=${join(ledger, `${suite}-${index}.jsonl`)}`,
  ];
}

/** Returns whether all tests passed. */
function run({ files, node, isSlow, isBeside }, index) {
  const binary = node === undefined ? process.execPath : nodeBinary(node);
  const question = 'JSON.stringify({ path: process.execPath, versions: process.versions, features: process.features })';
  const facts = execFileSync(binary, ['--no-warnings', '-p', question], { encoding: 'utf8' });
  console.log(`\nNode ${JSON.parse(facts).versions.node}${isBeside ? ', beside other loaders' : ''}`);
  const env = {
    ...process.env,
    // The tests need no certificates, and reading extra ones can treble the time that Node takes to start.
    NODE_EXTRA_CA_CERTS: undefined,
    IMPORTSPEC_TEST_CERTIFICATES: process.env.NODE_EXTRA_CA_CERTS,
    IMPORTSPEC_TEST_NODE: facts,
    IMPORTSPEC_TEST_BESIDE: isBeside ? '1' : undefined,
    IMPORTSPEC_TEST_TIER: isSlow ? 'slow' : 'quick',
    IMPORTSPEC_TEST_COMPILED: compiled,
  };
  const args = [
    '--enable-source-maps',
    '--test',
    `--test-timeout=${FILE_LIMIT_MS}`,
    ...reporterFlags(index),
    ...(values.only === undefined ? [] : [`--test-name-pattern=${values.only}`]),
    `--test-concurrency=${availableParallelism() + 1}`,
    ...files.map((file) => join(compiled, file.replace(/ts$/, 'js'))),
  ];
  return spawnSync(process.execPath, args, { cwd: root, env, stdio: 'inherit' }).status === 0;
}

const runs = plannedRuns();
compileTests();
const failed = runs.filter((each, index) => !run(each, index));
if (failed.length > 0) {
  console.error(`Tests failed on ${failed.map(({ node }) => `Node ${node ?? process.versions.node}`).join(', ')}`);
  process.exitCode = 1;
}
