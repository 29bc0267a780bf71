import { existsSync, readdirSync, realpathSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Warming, WarmReport } from '../model/index.js';
import { UsageError, writing, type Command, type ExitCode } from './command.js';
import { runOnce } from './run-start.js';
import { count } from './terminal.js';

/** The first run learns, the second compiles, and the others meet what only a warm start loads. */
const MOST_RUNS = 5;
const SHOWN_MISSES = 20;

class WarmFailure extends Error {}

async function reportsOf(command: readonly string[], mode: Warming['mode'], seconds: number): Promise<WarmReport[]> {
  const { reports, failure } = await runOnce(command, mode, seconds);
  const fault = reports.find((report) => report.fault)?.fault;
  if (failure) throw new WarmFailure(`The command ${failure}.`);
  if (reports.length === 0)
    throw new WarmFailure('The command did not use importspec/auto. Add --require importspec/auto to it.');
  if (reports.every(({ cache }) => !cache))
    throw new WarmFailure('The cache is off, or the program has no project. Set IMPORTSPEC_CACHE to a folder.');
  if (fault) throw new WarmFailure(fault);
  return reports;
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
  const [stores, packages, compiled] = [sizesIn('answers'), sizesIn('packages'), sizesIn('compiled')];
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

async function checkStart(command: readonly string[], seconds: number): Promise<ExitCode> {
  const reports = await reportsOf(command, 'check', seconds);
  const lacksCode = reports.some(({ isComplete }) => !isComplete);
  const misses = [
    ...missesOf(reports),
    ...(lacksCode ? ['there is no compiled code for this user and this release of Node'] : []),
  ];
  printMisses(misses);
  if (!lacksCode && reports.some(({ hasOtherFlags }) => hasOtherFlags))
    console.log("warning: the compiled code is for other flags of V8's. Warm with the flags that you start with.");
  console.log(misses.length > 0 ? 'A start would miss the cache.' : 'A start is served by the cache.');
  return misses.length > 0 ? 1 : 0;
}

async function fill(command: readonly string[], seconds: number, isFrozen: boolean): Promise<ExitCode> {
  let reports: WarmReport[] = [];
  let runs = 0;
  do reports = await reportsOf(command, 'learn', seconds);
  while (++runs < MOST_RUNS && reports.some(({ misses, isComplete }) => misses.length > 0 || !isComplete));
  printMisses(missesOf(reports));
  if (missesOf(reports).length > 0)
    console.log('The program loads something new on each run, which no cache can hold.');
  if (isFrozen) reports = await reportsOf(command, 'freeze', seconds);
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
  options: { check: { type: 'boolean' }, frozen: { type: 'boolean' }, timeout: { type: 'string' } },
  async run({ check, frozen, timeout = '60' }, command) {
    const seconds = Number(timeout);
    if (command.length === 0) throw new UsageError('warm takes a command, after --.');
    if (check && frozen) throw new UsageError('--check and --frozen conflict. Keep one.');
    if (!(seconds > 0)) throw new UsageError('--timeout takes a number of seconds.');
    try {
      return await (check ? checkStart(command, seconds) : fill(command, seconds, frozen === true));
    } catch (error) {
      if (!(error instanceof WarmFailure || error instanceof UsageError)) throw error;
      console.error(`importspec: ${error.message}`);
      return 1;
    }
  },
};
