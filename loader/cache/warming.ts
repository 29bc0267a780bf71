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

/** Node keeps compiled code apart for each release, each set of V8's flags and each user. These are the sets that have some. */
function compiledFlagSets(cache: string): number[] {
  try {
    return ownFileSystem.readdirSync(`${cache}/compiled`).flatMap((name) => {
      const [version, , flags = '', user] = name.split('-');
      const isOwn = version === process.version && (user === undefined || Number(user) === process.getuid?.());
      return isOwn && ownFileSystem.readdirSync(`${cache}/compiled/${name}`).length > 0 ? parseInt(flags, 16) : [];
    });
  } catch {
    return [];
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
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
  { mode, reports, owner }: Warming,
  compiles: boolean,
  flush: (() => void) | undefined,
): void {
  const folder = cache.setting.cache;
  const path = `${reports}/${process.pid}-${threadId}${flush ? '' : 'h'}`;
  const flagSets = compiles && mode === 'check' ? compiledFlagSets(folder ?? '') : undefined;
  const isComplete = !compiles || (!cache.store('program').isNew && flagSets?.length !== 0);
  const hasOtherFlags = flagSets?.includes(process.getBuiltinModule('node:v8').cachedDataVersionTag()) === false;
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
      hasOtherFlags,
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
  const seesOwner = isRunning(owner);
  write('loading');
  setInterval(() => {
    // A command that has been killed cannot stop its programs, and a server would run on for ever.
    if (seesOwner && !isRunning(owner)) process.kill(process.pid, 'SIGKILL');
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
