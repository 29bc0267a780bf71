import { ownPath, ownURL } from '../../src/base/own-files.js';
import { Disk } from '../../src/disk/disk.js';
import { uselessEntries } from '../../src/hosts/project.js';
import type { Host } from '../../src/model/index.js';
import { Cache } from '../cache/cache.js';
import { CacheLayer, EVER_NEW, FLUSH } from '../cache/layer.js';
import { replayRequirePaths } from '../cache/require-paths.js';
import { autoSetting, type AutoSetting } from '../cache/setting.js';
import { sealOf } from '../cache/store.js';
import { toolSetting } from '../cache/tool-setting.js';
import { canKeepCompiled, flushCompiled, shareCompileCache } from '../node/compile-cache.js';
import { debugWriter, isDebugged } from '../node/debug.js';
import { pinPreload } from '../node/flags.js';
import { lazyMetaResolve } from '../node/meta.js';
import { ownFileSystem } from '../node/own-fs.js';
import { registeredLoader } from '../node/registration.js';
import { hasRequireHook } from '../node/require.js';
import { isHooksThread, isMainThread } from '../node/versions.js';
import { pinWorkers } from '../node/workers.js';
import { offThreadHooks } from '../off-thread.js';
import { refuse } from '../refuse.js';
import { start } from '../start.js';
import type { CreateLayer, Driver, HookLayer } from '../types.js';

export { refuseAsHooks } from '../start.js';

const profiler = (): typeof import('../cache/profiler.js') =>
  require('../cache/profiler.js') as typeof import('../cache/profiler.js');

/** The bytecode of this bundle, and the cache in which boot.ts looked for it. */
interface OwnBytecode {
  cache: string | undefined;
  isStored: boolean;
  bytecode(): [path: string, bytes: Buffer];
}

const saver = (): typeof import('../cache/save.js') => require('../cache/save.js') as typeof import('../cache/save.js');
const warmer = (): typeof import('../cache/warming.js') =>
  require('../cache/warming.js') as typeof import('../cache/warming.js');

function create(driver: Driver, cache: Cache): HookLayer {
  const { profile } = cache.setting;
  const debug = debugWriter();
  const describe: Host['onBarrel'] =
    debug &&
    (({ url }, importer, kept) => debug(`barrel ${url} in ${importer}: ${kept ? `kept, as ${kept}` : 'skipped'}`));
  const layer = (onBarrel = describe): HookLayer => new CacheLayer(driver, cache, onBarrel);
  return profile === undefined ? layer() : profiler().profiling(layer, profile);
}

export const workerHooks = (): ReturnType<typeof offThreadHooks> =>
  offThreadHooks((driver, setting) => {
    const cache = new Cache(new Disk(ownFileSystem), setting as AutoSetting);
    if (cache.setting.warming) warmer().reportWarming(cache, cache.setting.warming, false, undefined);
    return create(driver, cache);
  });

/** Calls `work` when the program ends, and before it begins to listen: a server may never end by itself. */
function atEndOfStart(work: () => void): void {
  const { subscribe, unsubscribe } = process.getBuiltinModule('node:diagnostics_channel');
  const channel = 'tracing:net.server.listen:asyncStart';
  const listening = (): void => {
    unsubscribe(channel, listening);
    work();
  };
  subscribe(channel, listening);
  process.on('exit', work);
}

/** At the end of a start that has learnt something, the compile cache may lack functions that have run. */
function keepCompiled(cache: Cache, folder: string, onFirstTaking: () => void): void {
  const { place, isFrozen } = cache.store('program');
  // Node may keep compiled code for each user apart.
  const path = `${folder}/compiled/start-${sealOf(place.key)}-${process.getuid?.() ?? 0}`;
  // The record is read now, or a process that started at the same time would put its poorer code in the other's place.
  const record = { path, mark: isFrozen ? undefined : cache.disk.readPath(path) };
  cache.modulesAsWritten = isFrozen ? undefined : [];
  cache.afterFlush.push((hasLearnt) => {
    const { modulesAsWritten: modules } = cache;
    cache.modulesAsWritten = undefined;
    if (!modules || (!hasLearnt && record.mark) || !cache.mayWrite()) return;
    // A require hook and a debugger would see each file come again, and another loader each ES module.
    if (hasRequireHook() || isDebugged()) return;
    const { keepWhatHasRun } = require('../cache/compiled.js') as typeof import('../cache/compiled.js');
    keepWhatHasRun(ownFileSystem, cache, record, cache.setting.noOtherLoaders ? modules : []);
    if (!record.mark) onFirstTaking();
  });
  cache.afterFlush.push(flushCompiled);
}

/** True if the program has compiled code, or will have from its next run on. */
function useCompileCache(cache: Cache, folder: string, own: OwnBytecode | undefined): boolean {
  const { isCovered, warming } = cache.setting;
  const store = cache.store('program');
  const wantsOwn = store.get<boolean>('own compile cache') === true;
  // V8 counts coverage less exactly in code that comes from a cache.
  const compiles = canKeepCompiled() && !wantsOwn && !isCovered && !store.get(EVER_NEW);
  // Writing it makes a run slower, and the first has enough to learn.
  const isUsed = compiles && !store.isNew && warming?.mode !== 'check';
  if (store.isNew) store.set('own compile cache', false, []);
  const onOwn = (): unknown => wantsOwn || store.set('own compile cache', true, []);
  shareCompileCache(isUsed ? `${folder}/compiled` : undefined, store.isFrozen, onOwn);
  const kept = isUsed && own?.cache === folder ? own : undefined;
  let unsaved = kept?.isStored ? undefined : kept;
  // Each entry point adds the functions that it runs to those of the others.
  if (isUsed) keepCompiled(cache, folder, () => (unsaved = kept));
  cache.afterFlush.push(() => {
    if (unsaved && cache.mayWrite()) saver().replaceFile(ownFileSystem, folder, unsaved.bytecode);
    unsaved = undefined;
  });
  return compiles;
}

function startAuto(disk: Disk, setting: AutoSetting, send: Driver['send'], own?: OwnBytecode): Cache {
  const cache = new Cache(disk, setting);
  const debug = debugWriter();
  debug?.(`cache: ${setting.cache ?? 'off'}`);
  if (setting.profile !== undefined) cache.afterFlush.push(profiler().profileProgram(setting.profile, setting.entry));
  const cameFirst = setting.noOtherLoaders;
  let hasHooksThread = true;
  const createInThread: CreateLayer = (driver) => {
    hasHooksThread = false;
    return create(driver, cache);
  };
  start(createInThread, send, setting, 'auto-worker.mjs');
  const flush = (): void => {
    cache.flush();
    try {
      if (hasHooksThread) send(FLUSH);
    } catch {
      // The hooks thread has ended.
    }
  };
  const compiles = setting.cache !== undefined && useCompileCache(cache, setting.cache, own);
  if (setting.warming) warmer().reportWarming(cache, setting.warming, compiles, flush);
  if (setting.cache === undefined) return cache;
  // A preload that came earlier may have patched the search.
  if (cameFirst && setting.unknownFlags.length === 0) replayRequirePaths(cache);
  atEndOfStart(flush);
  if (debug)
    process.on('exit', () => debug(`${cache.store('program').used.size} answers, ${cache.misses.size} missed`));
  return cache;
}

/** `send` is an ES module's `import.meta.resolve`. */
export function register(send: Driver['send'] = lazyMetaResolve(), own?: OwnBytecode): void {
  if (registeredLoader()?.auto || isHooksThread()) return;
  if (registeredLoader())
    refuse('UNSUPPORTED', 'importspec/register has started already. Import importspec/auto in its place.');
  const disk = new Disk(ownFileSystem);
  const setting = autoSetting(disk);
  for (const problem of isMainThread() ? uselessEntries(setting.project) : [])
    process.emitWarning(problem, { code: 'IMPORTSPEC_SETTING' });
  startAuto(disk, setting, send, own);
  const isOwn = (specifier: string): boolean => specifier === 'importspec/auto';
  if (pinPreload(isOwn, ownURL('auto.mjs'), ownPath('dist', 'require-auto.cjs'))) pinWorkers();
}

let enabled: { status: 'warm' | 'learning' | 'off'; cache: string | undefined } = { status: 'off', cache: undefined };

export function enable(caller: unknown, options?: unknown): typeof enabled {
  const disk = new Disk(ownFileSystem);
  const settle = toolSetting(disk, caller, options);
  if (registeredLoader() || isHooksThread()) return { ...enabled };
  try {
    const cache = startAuto(disk, settle(), lazyMetaResolve());
    const folder = cache.setting.cache;
    if (folder !== undefined) enabled = { status: cache.store('program').isNew ? 'learning' : 'warm', cache: folder };
  } catch (error) {
    // The tool runs without importspec, as it has to where the permission model forbids hooks.
    debugWriter()?.(`enable has failed: ${(error as Error).stack}`);
  }
  return { ...enabled };
}
