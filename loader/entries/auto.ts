import { ownPath, ownURL } from '../../src/base/own-files.js';
import { Disk } from '../../src/disk/disk.js';
import { uselessEntries } from '../../src/hosts/project.js';
import type { Host } from '../../src/model/index.js';
import { Cache } from '../cache/cache.js';
import { CacheLayer, EVER_NEW, FLUSH } from '../cache/layer.js';
import { replayRequirePaths } from '../cache/require-paths.js';
import { autoSetting, type AutoSetting } from '../cache/setting.js';
import { flushCompiled, shareCompileCache } from '../node/compile-cache.js';
import { debugWriter } from '../node/debug.js';
import { pinPreload } from '../node/flags.js';
import { ownFileSystem } from '../node/own-fs.js';
import { registeredLoader } from '../node/registration.js';
import { isHooksThread, isMainThread } from '../node/versions.js';
import { offThreadHooks } from '../off-thread.js';
import { refuse } from '../refuse.js';
import { start } from '../start.js';
import type { CreateLayer, Driver, HookLayer } from '../types.js';

export { refuseAsHooks } from '../start.js';

const profiler = (): typeof import('../cache/profiler.js') =>
  require('../cache/profiler.js') as typeof import('../cache/profiler.js');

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
  offThreadHooks((driver, setting) => create(driver, new Cache(new Disk(ownFileSystem), setting as AutoSetting)));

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

function useCompileCache(cache: Cache, folder: string): void {
  const store = cache.store('program');
  const wantsOwn = store.get<boolean>('own compile cache') === true;
  // Writing it makes a run slower, and the first has enough to learn. V8 counts coverage less exactly in code that comes from a cache.
  const isWorthIt = !store.isNew && !wantsOwn && !cache.setting.isCovered && !store.get(EVER_NEW);
  if (store.isNew) store.set('own compile cache', false, []);
  shareCompileCache(
    isWorthIt ? `${folder}/compiled` : undefined,
    () => wantsOwn || store.set('own compile cache', true, []),
  );
  if (isWorthIt) cache.afterFlush = flushCompiled;
}

export function register(send: Driver['send']): void {
  if (registeredLoader()?.auto || isHooksThread()) return;
  if (registeredLoader())
    refuse('UNSUPPORTED', 'importspec/register has started already. Import importspec/auto in its place.');
  const disk = new Disk(ownFileSystem);
  const setting = autoSetting(disk);
  const cache = new Cache(disk, setting);
  for (const problem of isMainThread() ? uselessEntries(setting.project) : [])
    process.emitWarning(problem, { code: 'IMPORTSPEC_SETTING' });
  if (setting.profile !== undefined) profiler().profileProgram(setting.profile);
  const cameFirst = setting.noOtherLoaders;
  let hasHooksThread = true;
  const createInThread: CreateLayer = (driver) => {
    hasHooksThread = false;
    return create(driver, cache);
  };
  start(createInThread, send, setting, 'auto-worker.mjs');
  pinPreload((specifier) => specifier === 'importspec/auto', ownURL('auto.mjs'), ownPath('auto.mjs'));
  if (setting.cache === undefined) return;
  useCompileCache(cache, setting.cache);
  // A preload that came earlier may have patched the search.
  if (cameFirst && setting.unknownFlags.length === 0) replayRequirePaths(cache);
  atEndOfStart(() => {
    cache.flush();
    try {
      if (hasHooksThread) send(FLUSH);
    } catch {
      // The hooks thread has ended.
    }
  });
}
