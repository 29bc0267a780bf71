// Tells `importspec warm` what a start has missed, and when it is over.
import { LAZY_TARGETS, type Warming, type WarmReport } from '../../src/model/index.js';
import { ownFileSystem } from '../node/own-fs.js';
import { Cache } from './cache.js';

const { setInterval } = process.getBuiltinModule('node:timers');
const { threadId } = process.getBuiltinModule('node:worker_threads');

const TICK_MS = 100;
const QUIET_TICKS = 10;
/** A server that listens may still import its routes. */
const LISTENING_TICKS = 3;

/** Node keeps compiled code apart for each release, and for each user. */
function hasCompiledCode(cache: string): boolean {
  try {
    const user = process.getuid?.();
    const isOwn = (name: string): boolean =>
      name.startsWith(`${process.version}-`) &&
      (user === undefined || name.split('-').length < 4 || name.endsWith(`-${user}`));
    const folders = ownFileSystem.readdirSync(`${cache}/compiled`).filter(isOwn);
    return folders.some((name) => ownFileSystem.readdirSync(`${cache}/compiled/${name}`).length > 0);
  } catch {
    return false;
  }
}

/** A target may have lazy imports of its own, which then join the list. */
function loadAll(targets: Array<() => unknown>): void {
  for (let load = targets.shift(); load; load = targets.shift()) {
    try {
      load();
    } catch {
      // The program has not asked for this target, so its failure is not the command's.
    }
  }
}

/** `compiles` is false for a program that gets no compiled code. `flush` writes the caches of all this program's threads, and a hooks thread has none. */
export function reportWarming(
  cache: Cache,
  { mode, reports }: Warming,
  compiles: boolean,
  flush: (() => void) | undefined,
): void {
  const folder = cache.setting.cache;
  const path = `${reports}/${process.pid}-${threadId}${flush ? '' : 'h'}`;
  const isComplete =
    !compiles ||
    (folder !== undefined && !cache.store('program').isNew && (mode !== 'check' || hasCompiledCode(folder)));
  const write = (state: WarmReport['state']): void => {
    const fault = cache.isWritable ? undefined : `The cache in ${folder} cannot be written.`;
    const report: WarmReport = {
      pid: process.pid,
      isMain: threadId === 0,
      time: Date.now(),
      state,
      cache: folder,
      misses: [...cache.misses],
      isComplete,
      fault,
    };
    try {
      ownFileSystem.writeFileSync(`${path}.tmp`, JSON.stringify(report));
      ownFileSystem.renameSync(`${path}.tmp`, `${path}.json`);
    } catch {
      // The command has ended, and this process has outlived it.
    }
  };
  // A hooks thread is told to write by the program's thread, and has no start of its own.
  if (!flush) return void cache.afterFlush.push(() => write('settled'));
  const lazyTargets: Array<() => unknown> = [];
  if (mode !== 'profile') Object.defineProperty(process, Symbol.for(LAZY_TARGETS), { value: lazyTargets });
  const settle = (state: WarmReport['state']): void => {
    loadAll(lazyTargets);
    flush();
    write(state);
  };
  let [seen, ticks, needed] = [-1, 0, QUIET_TICKS];
  write('loading');
  setInterval(() => {
    const count = Number(cache.setting.activity?.[0]) + Object.keys(require.cache).length;
    if (count !== seen && ticks >= needed) write('loading');
    [seen, ticks] = [count, count === seen ? ticks + 1 : 0];
    if (ticks >= needed && (ticks - needed) % QUIET_TICKS === 0) settle('settled');
  }, TICK_MS).unref();
  process
    .getBuiltinModule('node:diagnostics_channel')
    .subscribe('tracing:net.server.listen:asyncEnd', () => (needed = LISTENING_TICKS));
  process.on('exit', () => settle('ended'));
}
