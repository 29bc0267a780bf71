import { existsSync, readdirSync, realpathSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Warming, WarmReport } from '../model/index.js';
import { UsageError, writing, type Command, type ExitCode } from './command.js';
import { HALF_A_START, readRunFlags, RUN_FLAGS, runOnce, type RunOptions } from './run-start.js';
import { count } from './terminal.js';

/** The first run learns, the second compiles, and the others meet what only a warm start loads. */
const MOST_RUNS = 5;
const SHOWN_MISSES = 20;

class WarmFailure extends Error {}

/** Runs one command several times, and says of each run why it was taken to be over. */
class Runner {
  readonly #command: readonly string[];
  readonly #options: RunOptions;
  #mayBeHalf = false;
  runs = 0;

  constructor(command: readonly string[], options: RunOptions) {
    this.#command = command;
    this.#options = options;
  }

  async run(mode: Warming['mode']): Promise<WarmReport[]> {
    const { reports, failure, overBecause, mayBeHalf } = await runOnce(this.#command, mode, this.#options);
    if (failure) {
      const way = failure.startsWith('failed') ? ' To keep what it loads before that, add --allow-failure.' : '';
      throw new WarmFailure(`The command ${failure}.${way}`);
    }
    if (reports.length === 0) {
      const isOff = process.env['IMPORTSPEC_AUTO'] === 'off';
      const way = isOff ? 'IMPORTSPEC_AUTO is off.' : 'Add --require importspec/auto to it.';
      throw new WarmFailure(`The command did not use importspec/auto. ${way}`);
    }
    if (reports.every(({ cache }) => !cache)) {
      throw new WarmFailure('The cache is off, or the program has no project. Set IMPORTSPEC_CACHE to a folder.');
    }
    const fault = reports.find((report) => report.fault)?.fault;
    if (fault) throw new WarmFailure(fault);
    this.runs++;
    this.#mayBeHalf ||= mayBeHalf;
    console.log(`Run ${this.runs} is over: ${overBecause}.`);
    return reports;
  }

  warnOfHalfAStart(): void {
    if (this.#mayBeHalf) console.log(HALF_A_START);
  }
}

const missesOf = (reports: readonly WarmReport[]): string[] => [...new Set(reports.flatMap(({ misses }) => misses))];

function printMisses(misses: readonly string[]): void {
  for (const miss of misses.slice(0, SHOWN_MISSES)) console.log(`miss: ${miss}`);
  if (misses.length > SHOWN_MISSES) console.log(`and ${count(misses.length - SHOWN_MISSES, 'more answer')}`);
}

function describe(cache: string): string {
  const sizesIn = (part: string): number[] => {
    const folder = join(cache, part);
    const names = statSync(folder, { throwIfNoEntry: false })
      ? readdirSync(folder, { recursive: true, encoding: 'utf8' })
      : [];
    const paths = new Set(names.filter((name) => name !== 'pruned').map((name) => realpathSync(join(folder, name))));
    const files = [...paths].map((path) => statSync(path));
    return files.filter((stats) => stats.isFile()).map(({ size }) => size);
  };
  const stores = sizesIn('answers');
  const packages = sizesIn('packages');
  const compiled = [...sizesIn('compiled'), ...sizesIn('bytecode')];
  const megabytes = [...stores, ...packages, ...compiled].reduce((sum, size) => sum + size, 0) / 2 ** 20;
  return `${cache} holds ${count(stores.length, 'store')} of answers and ${count(compiled.length, 'compiled file')}, ${megabytes.toFixed(1)} MB`;
}

/** Node 26 writes a portable cache to a folder that all users share, but reads a read-only one from the user's own. */
function linkForUser(compiled: string, isFrozen: boolean): void {
  const names = process.getuid && existsSync(compiled) ? readdirSync(compiled) : [];
  for (const name of names.filter((each) => /^v[^-]+-[^-]+-[^-]+$/.test(each))) {
    const link = join(compiled, `${name}-${process.getuid?.()}`);
    rmSync(link, { recursive: true, force: true });
    if (isFrozen) symlinkSync(name, link);
  }
}

async function checkStart(runner: Runner): Promise<ExitCode> {
  const reports = await runner.run('check');
  const lacksCode = reports.some(({ isComplete }) => !isComplete);
  const misses = [
    ...missesOf(reports),
    ...(lacksCode ? ['there is no compiled code for this user and this release of Node'] : []),
  ];
  printMisses(misses);
  if (!lacksCode && reports.some(({ hasOtherFlags }) => hasOtherFlags)) {
    console.log("warning: the compiled code is for other flags of V8's. Warm with the flags that you start with.");
  }
  runner.warnOfHalfAStart();
  console.log(misses.length > 0 ? 'A start would miss the cache.' : 'A start is served by the cache.');
  return misses.length > 0 ? 1 : 0;
}

async function fill(runner: Runner, isFrozen: boolean): Promise<ExitCode> {
  const hasMoreToLearn = ({ misses, isComplete }: WarmReport): boolean => misses.length > 0 || !isComplete;
  let reports = await runner.run('learn');
  while (runner.runs < MOST_RUNS && reports.some(hasMoreToLearn)) reports = await runner.run('learn');
  printMisses(missesOf(reports));
  if (missesOf(reports).length > 0) {
    console.log('The program loads something new on each run, which no cache can hold.');
  }
  if (isFrozen) reports = await runner.run('freeze');
  runner.warnOfHalfAStart();
  for (const cache of new Set(reports.flatMap((report) => report.cache ?? []))) {
    writing('The cache cannot', () => {
      writeFileSync(join(cache, 'frozen'), '');
      if (!isFrozen) rmSync(join(cache, 'frozen'));
      linkForUser(join(cache, 'compiled'), isFrozen);
    });
    console.log(`${describe(cache)}${isFrozen ? ', frozen' : ''}.`);
  }
  return 0;
}

export const warm: Command = {
  options: { check: { type: 'boolean' }, frozen: { type: 'boolean' }, timeout: { type: 'string' }, ...RUN_FLAGS },
  async run(flags, command) {
    const { check, frozen, timeout = '60' } = flags;
    const seconds = Number(timeout);
    if (command.length === 0) throw new UsageError('warm takes a command, after --.');
    if (check && frozen) throw new UsageError('--check and --frozen conflict. Keep one.');
    if (!(seconds > 0)) throw new UsageError('--timeout takes a number of seconds.');
    const runner = new Runner(command, { seconds, ...readRunFlags(flags) });
    try {
      return await (check ? checkStart(runner) : fill(runner, frozen === true));
    } catch (error) {
      if (!(error instanceof WarmFailure || error instanceof UsageError)) throw error;
      console.error(`importspec: ${error.message}`);
      return 1;
    }
  },
};
