import { flagValues } from '../src/hosts/flags.js';
import { registeredLoader } from '../src/hosts/registration.js';
import { Loader } from './hooks.js';
import { offThreadHooks } from './off-thread.js';
import { namesEntry } from './other-loaders.js';
import { currentSetting, isHooksThread, start } from './start.js';
import type { Driver, Setting } from './types.js';

export { refuseAsHooks } from './start.js';

const create = (driver: Driver, setting: Setting): Loader => new Loader(driver, setting);

export const workerHooks = (): ReturnType<typeof offThreadHooks> => offThreadHooks(create);

export function register(send: Driver['send']): void {
  // The flag and NODE_OPTIONS may name two installed copies. The first one serves both.
  if (registeredLoader() || isHooksThread()) return;
  if (flagValues('--import', '--require', '-r').some((specifier) => namesEntry(specifier, 'auto'))) {
    (require('./auto/register.js') as typeof import('./auto/register.js')).register(send);
  } else start(create, send, currentSetting(), 'worker.mjs');
}
