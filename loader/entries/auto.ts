import { Disk } from '../../src/disk/disk.js';
import type { Host } from '../../src/model/index.js';
import { atEndOfStart, enableCompileCache, flush, openStore } from '../cache/cache.js';
import { CacheLayer, FLUSH } from '../cache/hooks.js';
import { findProject, type AutoSetting } from '../cache/project.js';
import { replayRequirePaths } from '../cache/shortcuts.js';
import type { Store } from '../cache/store.js';
import { registeredLoader } from '../node/registration.js';
import { isHooksThread } from '../node/versions.js';
import { offThreadHooks } from '../off-thread.js';
import { refuse } from '../refuse.js';
import { currentSetting, start } from '../start.js';
import type { Driver, HookLayer } from '../types.js';

export { refuseAsHooks } from '../start.js';

const profiler = (): typeof import('../cache/profiler.js') =>
  require('../cache/profiler.js') as typeof import('../cache/profiler.js');

function create(driver: Driver, setting: AutoSetting, given?: Store): HookLayer {
  const { profile, cache } = setting.project;
  const store = given ?? (cache === undefined ? undefined : openStore(new Disk(), setting, cache, 'hooks'));
  const layer = (onBarrel?: Host['onBarrel']): HookLayer => new CacheLayer(driver, setting, store, onBarrel);
  return profile === undefined ? layer() : profiler().profiling(layer, profile);
}

export const workerHooks = (): ReturnType<typeof offThreadHooks> =>
  offThreadHooks((driver, setting) => create(driver, setting as AutoSetting));

export function register(send: Driver['send']): void {
  if (registeredLoader()?.auto || isHooksThread()) return;
  if (registeredLoader())
    refuse('UNSUPPORTED', 'importspec/register has started already. Import importspec/auto in its place.');
  const project = findProject();
  const setting = { ...currentSetting(), project };
  const { cache } = project;
  if (project.profile !== undefined) profiler().profileProgram(project.profile);
  if (cache === undefined) return start((driver) => create(driver, setting), send, setting, 'auto-worker.mjs');

  const disk = new Disk();
  let store: Store | undefined;
  let hasHooksThread = true;
  const ownStore = (): Store => (store ??= openStore(disk, setting, cache, 'program'));
  const createInThread = (driver: Driver): HookLayer => {
    hasHooksThread = false;
    return create(driver, setting, ownStore());
  };
  start(createInThread, send, setting, 'auto-worker.mjs');
  // Writing it makes a run slower, and the first has enough to learn. Nor is it worth that for a program run only once.
  if (!ownStore().isNew) enableCompileCache(cache);
  replayRequirePaths(setting, disk, ownStore);
  atEndOfStart(() => {
    flush();
    try {
      if (hasHooksThread) send(FLUSH);
    } catch {
      // The hooks thread has ended.
    }
  });
}
