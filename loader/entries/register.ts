import { Disk } from '../../src/disk/disk.js';
import { SpecHooks } from '../hooks.js';
import { flagValues } from '../node/flags.js';
import { namesEntry } from '../node/other-loaders.js';
import { registeredLoader } from '../node/registration.js';
import { isHooksThread } from '../node/versions.js';
import { offThreadHooks } from '../off-thread.js';
import { currentSetting, start } from '../start.js';
import type { Driver, HookLayer, Setting } from '../types.js';

export { refuseAsHooks } from '../start.js';

const create = (driver: Driver, setting: Setting): HookLayer => new SpecHooks({ driver, setting, disk: new Disk() });

export const workerHooks = (): ReturnType<typeof offThreadHooks> => offThreadHooks(create);

export function register(send: Driver['send']): void {
  // The flag and NODE_OPTIONS may name two installed copies. The first one serves both.
  if (registeredLoader() || isHooksThread()) return;
  if (flagValues('--import', '--require', '-r').some((specifier) => namesEntry(specifier, 'auto'))) {
    (require('./auto.js') as typeof import('./auto.js')).register(send);
  } else start(create, send, currentSetting(), 'worker.mjs');
}
