import { Disk } from '../../src/disk/disk.js';
import { SpecHooks } from '../hooks.js';
import { flagValues } from '../node/flags.js';
import { lazyMetaResolve } from '../node/meta.js';
import { namesEntry } from '../node/preloads.js';
import { registeredLoader } from '../node/registration.js';
import { isHooksThread } from '../node/versions.js';
import { offThreadHooks } from '../off-thread.js';
import { currentSetting, start } from '../start.js';
import type { Doors, Driver, HookLayer, Setting } from '../types.js';

export { refuseAsHooks } from '../start.js';

const create = (driver: Driver, setting: Setting): HookLayer => new SpecHooks({ driver, setting, disk: new Disk() });

export const workerHooks = (): ReturnType<typeof offThreadHooks> => offThreadHooks(create);

/** Starts the hooks for specs alone. */
export function serveSpecs({ send = lazyMetaResolve() }: Doors): void {
  start({ entry: 'register', create, send, setting: currentSetting() });
}

export function register(doors: Doors): void {
  // The flag and NODE_OPTIONS may name two installed copies. The first one serves both.
  if (registeredLoader() || isHooksThread()) return;
  const isAutoNamedToo = flagValues('--import', '--require', '-r').some((specifier) => namesEntry(specifier, 'auto'));
  if (isAutoNamedToo) (require('./auto.js') as typeof import('./auto.js')).register(doors);
  else serveSpecs(doors);
}
