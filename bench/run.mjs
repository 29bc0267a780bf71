// Times whole processes: `run.mjs [--nodes=20,24,26] [--rounds=15] [name of a work...]`.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { nodeBinary, RELEASES } from '../scripts/nodes.mjs';
import { writePrograms } from './programs.mjs';
import { works } from './works.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { nodes: { type: 'string', default: '20,24,26' }, rounds: { type: 'string', default: '15' } },
});

// NODE_EXTRA_CA_CERTS and its like add a fixed time to every start, which would flatter each ratio.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_')));

function runOnce(binary, args, cwd) {
  const started = performance.now();
  const { stdout, stderr, status } = spawnSync(binary, args, { cwd, env, encoding: 'utf8' });
  const time = performance.now() - started;
  if (status !== 0) throw new Error(`node ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return { time, ...JSON.parse(stdout.slice(stdout.lastIndexOf('{'))) };
}

function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Each round runs every variant once, starting one further on, so that a slow spell of the machine hits all alike. */
function measure(binary, { runs, rounds = 1 }, cwd) {
  const variants = Object.entries(runs).map(([name, args]) => ({ name, args, samples: [] }));
  // The first round warms the disk cache, and tsx's own.
  for (let round = 0; round <= Math.ceil(rounds * Number(values.rounds)); round++) {
    for (const [index] of variants.entries()) {
      const { args, samples } = variants[(index + round) % variants.length];
      const sample = runOnce(binary, args, cwd);
      if (round > 0) samples.push(sample);
    }
  }
  const medians = (samples) => Object.keys(samples[0]).map((key) => [key, median(samples.map((each) => each[key]))]);
  return Object.fromEntries(variants.map(({ name, samples }) => [name, Object.fromEntries(medians(samples))]));
}

function print(work, results) {
  console.log(`\n${work.title}`);
  for (const [name, { time, memory, ...rest }] of Object.entries(results)) {
    const more = Object.entries(rest).map(([key, value]) => `  ${key} ${value.toFixed(2)}`);
    console.log(
      `  ${name.padEnd(22)}${time.toFixed(1).padStart(9)} ms${memory.toFixed(0).padStart(6)} MiB${more.join('')}`,
    );
  }
  for (const { label, limit, of } of work.ratios) {
    const value = of(results);
    const verdict = limit === undefined ? '' : `  goal ${limit}: ${value <= limit ? 'met' : 'MISSED'}`;
    console.log(`  = ${label.padEnd(40)}${value.toFixed(2).padStart(6)}${verdict}`);
  }
}

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'importspec-bench-')));
try {
  const cwd = writePrograms(scratch);
  console.log(`${cpus().length} x ${cpus()[0].model}, ${process.platform}; medians of time and of peak memory`);
  for (const name of values.nodes.split(',')) {
    const version = RELEASES[name] ?? name;
    console.log(`\n== Node ${version}`);
    for (const work of works(parseInt(version, 10))) {
      if (positionals.length > 0 && !positionals.includes(work.name)) continue;
      print(work, measure(nodeBinary(version), work, cwd));
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
