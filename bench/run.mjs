// Times whole processes: `run.mjs [--nodes=20,24,/path/to/node] [--rounds=25] [name of a work or a group...]`.
// --variants=node,warm runs only those variants. --against=<folder> also runs each variant that uses importspec with the
// built checkout in that folder, and --without=<measure> with this one less a measure of without.mjs.
// --folder=<folder> keeps the programs there, for a profiler.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { nodeBinary } from '../scripts/nodes.mjs';
import { ratio } from './compare.mjs';
import { writePrograms } from './programs.mjs';
import { checkoutWithout } from './without.mjs';
import { MEAN_GOALS, works } from './works.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    nodes: { type: 'string', default: '20,24,26' },
    rounds: { type: 'string', default: '25' },
    variants: { type: 'string' },
    against: { type: 'string' },
    without: { type: 'string' },
    folder: { type: 'string' },
  },
});

// NODE_EXTRA_CA_CERTS and its like add a fixed time to every start, which would flatter each ratio.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_')));

/** A run is a list of arguments, or an object with those, more variables, a `folder` to run in, things to do before and after, and `mayFail` for a tool whose findings set its exit code. */
function runOnce(binary, run, cwd) {
  const { args, env: more, folder = '', before, after, mayFail } = Array.isArray(run) ? { args: run } : run;
  before?.(cwd);
  const started = performance.now();
  const { stdout, stderr, status } = spawnSync(binary, args, {
    cwd: join(cwd, folder),
    env: { ...env, ...more },
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const time = performance.now() - started;
  if (status !== 0 && !(mayFail && status === 1)) throw new Error(`node ${args.join(' ')} failed:\n${stdout}${stderr}`);
  // A native tool may end the process before it can tell its memory.
  const { 0: figures = '{}', index } = /\{[^{}]*"memory":[^{}]*\}/.exec(stdout) ?? {};
  return { printed: stdout.slice(0, index), figures: { time, memory: NaN, ...JSON.parse(figures), ...after?.(cwd) } };
}

function quantile(numbers, share) {
  const sorted = numbers.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
  return below + (above - below) * (at % 1);
}

/** Each round runs every variant once, starting one further on, so that no variant always follows the same one. */
function measure(binary, { runs, rounds = 1, printsAlike, prepare }, cwd) {
  prepare?.(binary, cwd);
  const variants = Object.entries(runs);
  const results = [];
  for (let round = -1; round <= Math.ceil(rounds * Number(values.rounds)); round++) {
    const order = variants.map((_, index) => variants.at((index + round) % variants.length));
    const outcomes = order.map(([name, run]) => ({ name, ...runOnce(binary, run, cwd) }));
    const odd = printsAlike && outcomes.find(({ printed }) => printed !== outcomes[0].printed);
    if (odd)
      throw new Error(`${odd.name} printed\n${odd.printed}\nbut ${outcomes[0].name} printed\n${outcomes[0].printed}`);
    results.push(Object.fromEntries(outcomes.map(({ name, figures }) => [name, figures])));
  }
  // The first two rounds fill the caches.
  return results.slice(2);
}

/** A run that names a checkout by its path, and has a cache of that name. Undefined for a run without importspec. */
function withCheckout(run, checkout, name) {
  const { args, env: more, ...rest } = Array.isArray(run) ? { args: run } : run;
  const entryAt = (arg, index) => {
    const [, entry] = /^importspec\/(auto|register)$/.exec(arg) ?? [];
    if (!entry) return arg;
    return resolve(checkout, args[index - 1] === '--import' ? `${entry}.mjs` : `dist/require-${entry}.cjs`);
  };
  const others = args.map(entryAt);
  if (others.every((arg, index) => arg === args[index])) return undefined;
  // A folder that is kept may hold the cache of another comparison, whose compiled code this checkout would use.
  const ownCache = `${more?.IMPORTSPEC_CACHE ?? 'cache'}-${name}-${process.pid}`;
  const cache = more?.IMPORTSPEC_CACHE === 'first-cache' ? 'first-cache' : ownCache;
  return { ...rest, args: others, env: { ...more, IMPORTSPEC_CACHE: cache } };
}

/** A work as the flags ask for it. */
function adapted(work) {
  const wanted = values.variants?.split(',');
  const runs = Object.fromEntries(Object.entries(work.runs).filter(([name]) => !wanted || wanted.includes(name)));
  const ratios = work.ratios.filter(({ variants = [] }) => variants.every((name) => name in runs));
  if (values.against === undefined) return { ...work, runs, ratios };
  for (const [name, run] of Object.entries(runs)) {
    const other = withCheckout(run, values.against, 'other');
    if (!other) continue;
    // A preload is found sooner by its path, so both sides are named alike.
    runs[name] = withCheckout(run, join(import.meta.dirname, '..'), 'this');
    runs[`${name}, other`] = other;
    ratios.push(ratio(name, `${name}, other`));
  }
  return { ...work, runs, ratios };
}

/** Returns each ratio's label and median. */
function print(work, rounds) {
  console.log(`\n${work.title}`);
  for (const name of Object.keys(work.runs)) {
    const samples = (key) => rounds.map((round) => round[name][key]);
    const medians = Object.keys(rounds[0][name]).map((key) => [key, quantile(samples(key), 0.5)]);
    const { time, memory, ...rest } = Object.fromEntries(medians);
    const more = Object.entries(rest).map(([key, value]) => `  ${key} ${value.toFixed(2)}`);
    console.log(
      `  ${name.padEnd(22)}${time.toFixed(1).padStart(9)} ms${memory.toFixed(0).padStart(6)} MiB${more.join('')}`,
    );
  }
  return work.ratios.map(({ label, limit, of }) => {
    // Taken within each round, where a slow spell of the machine hits both sides alike.
    const [low, value, high] = [0.25, 0.5, 0.75].map((share) => quantile(rounds.map(of), share));
    printRatio(label, value, limit, `  (${low.toFixed(2)} to ${high.toFixed(2)})`);
    return [label, value];
  });
}

function printRatio(label, value, limit, quartiles = '') {
  const verdict = limit === undefined ? '' : `  goal ${limit}: ${value <= limit ? 'met' : 'MISSED'}`;
  console.log(`  = ${label.padEnd(40)}${value.toFixed(2).padStart(6)}${quartiles}${verdict}`);
}

function printMeans(group, ratios) {
  console.log(`\nGeometric means of the group ${group}`);
  for (const label of new Set(ratios.map(([each]) => each))) {
    const logs = ratios.filter(([each]) => each === label).map(([, value]) => Math.log(value));
    printRatio(label, Math.exp(logs.reduce((sum, log) => sum + log) / logs.length), MEAN_GOALS[group][label]);
  }
}

const scratch = realpathSync(values.folder ?? mkdtempSync(join(tmpdir(), 'importspec-bench-')));
try {
  if (values.without) values.against = checkoutWithout(values.without, mkdtempSync(join(scratch, 'without-')));
  const cwd = join(scratch, 'packages/app');
  if (!existsSync(cwd)) writePrograms(scratch, cwd);
  console.log(`${cpus().length} x ${cpus()[0].model}, ${process.platform}; medians, and the quartiles of each ratio`);
  for (const name of values.nodes.split(',')) {
    const binary = nodeBinary(name);
    const version = execFileSync(binary, ['-p', 'process.versions.node'], { encoding: 'utf8' }).trim();
    console.log(`\n== Node ${version}`);
    const groups = {};
    for (const work of works(parseInt(version, 10)).map(adapted)) {
      if (positionals.length > 0 && !positionals.some((wanted) => [work.name, work.group].includes(wanted))) continue;
      const ratios = print(work, measure(binary, work, cwd));
      if (work.group in MEAN_GOALS) (groups[work.group] ??= []).push(...ratios);
    }
    for (const [group, ratios] of Object.entries(groups)) printMeans(group, ratios);
  }
} finally {
  if (values.folder === undefined) rmSync(scratch, { recursive: true, force: true });
}
