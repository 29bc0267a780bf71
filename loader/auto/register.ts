import { registeredLoader } from '../../src/hosts/registration.js';
import { offThreadHooks } from '../off-thread.js';
import { currentSetting, isHooksThread, refuse, start } from '../start.js';
import type { Driver, Setting } from '../types.js';
import { atEndOfStart, enableCompileCache, flush, openStore } from './cache.js';
import { AutoLoader, FLUSH } from './hooks.js';
import { findProject } from './project.js';
import { replayRequirePaths } from './require-paths.js';
import type { Store } from './store.js';

export { refuseAsHooks } from '../start.js';

const profiler = (): typeof import('./profiler.js') => require('./profiler.js') as typeof import('./profiler.js');

function create(driver: Driver, setting: Setting, store?: Store): AutoLoader {
  const path = setting.project?.profile;
  return new (path === undefined ? AutoLoader : profiler().profiling(AutoLoader, path))(driver, setting, store);
}

export const workerHooks = (): ReturnType<typeof offThreadHooks> => offThreadHooks(create);

export function register(send: Driver['send']): void {
  if (registeredLoader()?.auto || isHooksThread()) return;
  if (registeredLoader())
    refuse('UNSUPPORTED', 'importspec/register has started already. Import importspec/auto in its place.');
  const project = findProject();
  const setting = { ...currentSetting(), project };
  const { cache } = project;
  if (project.profile !== undefined) profiler().profileProgram(project.profile);
  if (cache === undefined) return start(create, send, setting, 'auto-worker.mjs');

  let store: Store | undefined;
  let hasHooksThread = true;
  const ownStore = (): Store => (store ??= openStore(setting, project, cache, 'program'));
  const createInThread = (driver: Driver): AutoLoader => {
    hasHooksThread = false;
    return create(driver, setting, ownStore());
  };
  start(createInThread, send, setting, 'auto-worker.mjs');
  // Writing it makes a run slower, and the first has enough to learn. Nor is it worth that for a program run only once.
  if (!ownStore().isNew) enableCompileCache(cache);
  replayRequirePaths(setting, ownStore);
  atEndOfStart(() => {
    flush();
    try {
      if (hasHooksThread) send(FLUSH);
    } catch {
      // The hooks thread has ended.
    }
  });
}
