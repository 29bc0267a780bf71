// Tells `importspec warm` and `importspec profile` what a start has missed, and when it is over.
import { isSystemError } from '../../../src/base/system-errors.js';
import { pathOf } from '../../../src/disk/files.js';
import { LAZY_TARGETS, OVER_FILE, type Warming, type WarmReport } from '../../../src/model/index.js';
import type { Doors } from '../../types.js';
import { resolvedSpecifier } from '../../urls.js';
import type { CompiledCode } from '../compiled/compiled-code.js';
import { ACTIVITY } from '../setup/setting.js';
import type { Cache } from '../store/cache.js';

const { setInterval } = process.getBuiltinModule('node:timers');
const { threadId } = process.getBuiltinModule('node:worker_threads');

const TICK_MS = 100;

/** For how many ticks a thread has to load nothing, for each reason to take its start to be over. */
const QUIET_TICKS = {
  // A server that listens may still import its routes.
  listening: 3,
  quiet: 10,
  // The entry may be waiting for a database, and go on afterwards.
  awaiting: 50,
};

type Ending = NonNullable<WarmReport['overBecause']>;
type CodeReport = Pick<WarmReport, 'isComplete' | 'hasOtherFlags'>;

/** Node keeps compiled code apart for each release, each set of V8's flags and each user. These are the sets that have some. */
function compiledFlagSets({ fs, setting }: Cache): number[] {
  const folder = `${setting.cache}/compiled`;
  if (!fs.lstatSync(folder, { throwIfNoEntry: false })) return [];
  return fs.readdirSync(folder).flatMap((name) => {
    const [version, , flags = '', user] = name.split('-');
    const isOwn = version === process.version && (user === undefined || Number(user) === process.getuid?.());
    return isOwn && fs.readdirSync(`${folder}/${name}`).length > 0 ? [parseInt(flags, 16)] : [];
  });
}

function codeReport(cache: Cache, { mode }: Warming, compiled: CompiledCode): CodeReport {
  if (!compiled.isPossible) return { isComplete: true, hasOtherFlags: false };
  const { isNew } = cache.store('program');
  if (mode !== 'check' || !compiled.usesNodesCache) return { isComplete: !isNew, hasOtherFlags: false };
  const flagSets = compiledFlagSets(cache);
  const ownSet = process.getBuiltinModule('node:v8').cachedDataVersionTag();
  return { isComplete: !isNew && flagSets.length > 0, hasOtherFlags: !flagSets.includes(ownSet) };
}

function writeReport(cache: Cache, path: string, news: CodeReport & Pick<WarmReport, 'state' | 'overBecause'>): void {
  const folder = cache.setting.cache;
  const report: WarmReport = {
    pid: process.pid,
    isMain: threadId === 0,
    time: Date.now(),
    cache: folder,
    misses: [...cache.misses],
    fault: cache.hasFailedToWrite ? `The cache in ${folder} cannot be written.` : undefined,
    ...news,
  };
  try {
    cache.fs.writeFileSync(`${path}.tmp`, JSON.stringify(report));
    cache.fs.renameSync(`${path}.tmp`, `${path}.json`);
  } catch (error) {
    // The command has ended and removed its folder, and this process has outlived it.
    if (!isSystemError(error)) throw error;
  }
}

/** A hooks thread is told to write by the program's thread, and has no start of its own. */
export function reportFromHooksThread(cache: Cache, { reports }: Warming): void {
  const news = { state: 'settled', overBecause: undefined, isComplete: true, hasOtherFlags: false } as const;
  cache.afterEachFlush(() => writeReport(cache, `${reports}/${process.pid}-${threadId}h`, news));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    // There is no such process, or it is in another container.
    return false;
  }
}

/** A target may have lazy imports of its own, which then join the list. */
function loadAll(targets: Array<() => unknown>): void {
  for (let load = targets.shift(); load; load = targets.shift()) {
    try {
      load();
    } catch {
      // A target may throw anything. The program has not asked for it, so its failure is not the command's.
    }
  }
}

/** Makes a test for whether the entry is an ES module that has not finished, as while its top-level await is pending. */
function pendingEntryDetector({ setting }: Cache, importModule: Doors['importModule']): () => boolean {
  const { entry = '', activity } = setting;
  let state: 'not loaded' | 'pending' | 'finished' = 'not loaded';
  const finish = (): void => {
    state = 'finished';
  };
  return () => {
    if (state === 'not loaded' && activity?.[ACTIVITY.loadsOfEntry] && !((pathOf(entry) ?? '') in require.cache)) {
      state = 'pending';
      // A second import of a module runs nothing, and settles when the first does.
      importModule(resolvedSpecifier({ url: entry })).then(finish, finish);
    }
    return state === 'pending';
  };
}

export interface ProgramParts extends Pick<Doors, 'importModule'> {
  /** Writes the caches of all this program's threads. */
  flush(): void;
  endProfile: (() => void) | undefined;
  compiled: CompiledCode;
}

export function reportFromProgram(cache: Cache, warming: Warming, parts: ProgramParts): void {
  const { flush, endProfile, importModule, compiled } = parts;
  const { mode, reports, owner, waitsForText } = warming;
  const code = codeReport(cache, warming, compiled);
  const write = (state: WarmReport['state'], overBecause?: Ending): void =>
    writeReport(cache, `${reports}/${process.pid}-${threadId}`, { state, overBecause, ...code });
  const lazyTargets: Array<() => unknown> = [];
  if (mode !== 'profile') Object.defineProperty(process, Symbol.for(LAZY_TARGETS), { value: lazyTargets });
  const settle = (state: WarmReport['state'], overBecause: Ending): void => {
    endProfile?.();
    loadAll(lazyTargets);
    flush();
    write(state, overBecause);
  };

  let isListening = false;
  process.getBuiltinModule('node:diagnostics_channel').subscribe('tracing:net.server.listen:asyncEnd', () => {
    isListening = true;
  });
  const isEntryPending = pendingEntryDetector(cache, importModule);
  /** Undefined while the start goes on. */
  const whyOver = (quietTicks: number): Ending | undefined => {
    if (waitsForText) {
      return cache.fs.lstatSync(`${reports}/${OVER_FILE}`, { throwIfNoEntry: false }) ? 'printed' : undefined;
    }
    const reason = isEntryPending() ? 'awaiting' : isListening ? 'listening' : 'quiet';
    return quietTicks >= QUIET_TICKS[reason] ? reason : undefined;
  };

  const seesOwner = isRunning(owner);
  let lastActivity = '';
  let quietTicks = 0;
  let isSettled = false;
  write('loading');
  setInterval(() => {
    // A command that has been killed cannot stop its programs, and a server would run on for ever.
    if (seesOwner && !isRunning(owner)) process.kill(process.pid, 'SIGKILL');
    const loads = cache.setting.activity?.[ACTIVITY.loads];
    const activity = `${loads} ${Object.keys(require.cache).length} ${isEntryPending()}`;
    quietTicks = activity === lastActivity ? quietTicks + 1 : 0;
    lastActivity = activity;
    const reason = whyOver(quietTicks);
    if (reason && (!isSettled || quietTicks === 0)) settle('settled', reason);
    if (!reason && isSettled) write('loading');
    isSettled = reason !== undefined;
  }, TICK_MS).unref();

  process.on('exit', () => settle('ended', 'ended'));
  // NestJS aborts where it cannot start, and Node then calls no listener.
  process.abort = new Proxy(process.abort, {
    apply(abort, self, args) {
      if (threadId === 0) settle('ended', 'ended');
      return Reflect.apply(abort, self, args);
    },
  });
}
