import { flagValues } from '../src/hosts/flags.js';
import { announceLoader, registeredLoader } from '../src/hosts/registration.js';
import { createLoader } from './hooks.js';
import { registerInThread } from './in-thread.js';
import { offThreadHooks, registerOffThread } from './off-thread.js';
import { startsAlone } from './other-loaders.js';
import { guardRequire } from './require-guard.js';
import type { Driver, Setting } from './types.js';
import { hideSourceLinesOfOwnErrors } from './uncaught.js';
import { onBehalfURL } from './urls.js';
import { inThreadHooksAreSafe } from './versions.js';
import { relayToWatcher } from './watch.js';

export function workerHooks(): ReturnType<typeof offThreadHooks> {
  return offThreadHooks(createLoader);
}

/** Node calls this when importspec is given to `--loader` or to `module.register`. */
export function refuseAsHooks(): never {
  const { ImportSpecError } = require('../src/api/inspect.js') as typeof import('../src/api/inspect.js');
  const problem = "importspec has to start in the program's own thread. Use --import, not --loader or register().";
  throw new ImportSpecError('UNSUPPORTED', problem);
}

/** A hooks thread runs the `--require` preloads too, and before Node 22.14 nothing says that it is one. */
function isHooksThread(): boolean {
  if (process.abort !== undefined && !('disabled' in process.abort)) return false;
  const { isInternalThread, workerData } = process.getBuiltinModule('node:worker_threads');
  return isInternalThread ?? workerData?.lock instanceof SharedArrayBuffer;
}

/** `send` is an ES module's `import.meta.resolve`. */
export function register(send: Driver['send']): void {
  // The flag and NODE_OPTIONS may name two installed copies. The first one serves both.
  if (registeredLoader() || isHooksThread()) return;
  const [evaluated] = flagValues('-e', '--eval');
  const setting: Setting = { alone: startsAlone(), folder: process.cwd(), evaluated };
  relayToWatcher();
  hideSourceLinesOfOwnErrors();
  if (inThreadHooksAreSafe(process.versions.node)) {
    announceLoader({ onBehalfURL, ...registerInThread((driver) => createLoader(driver, setting), send, setting) });
  } else {
    announceLoader({ onBehalfURL });
    registerOffThread(setting);
    guardRequire();
  }
}
