// What `importspec/register` and `importspec/auto` both do when they start.
import { flagValues } from '../src/hosts/flags.js';
import { announceLoader, type Registration } from '../src/hosts/registration.js';
import type { Loader } from './hooks.js';
import { registerInThread } from './in-thread.js';
import { registerOffThread } from './off-thread.js';
import { startsAlone } from './other-loaders.js';
import { guardRequire } from './require-guard.js';
import type { Driver, Setting } from './types.js';
import { hideSourceLine, hideSourceLinesOfOwnErrors } from './uncaught.js';
import { onBehalfURL } from './urls.js';
import { inThreadHooksAreSafe } from './versions.js';
import { relayToWatcher } from './watch.js';

export function refuse(kind: 'UNSUPPORTED' | 'ARGUMENT', problem: string): never {
  const { ImportSpecError } = require('../src/api/inspect.js') as typeof import('../src/api/inspect.js');
  throw hideSourceLine(new ImportSpecError(kind, problem));
}

/** Node calls this when importspec is given to `--loader` or to `module.register`. */
export function refuseAsHooks(): never {
  refuse(
    'UNSUPPORTED',
    "importspec has to start in the program's own thread. Use --import, not --loader or register().",
  );
}

/** A hooks thread runs the `--require` preloads too, and before Node 22.14 nothing says that it is one. */
export function isHooksThread(): boolean {
  // Only the main thread can abort, and it need not load a module to find that out.
  if (!('disabled' in process.abort)) return false;
  const { isInternalThread, workerData } = process.getBuiltinModule('node:worker_threads');
  return isInternalThread ?? workerData?.lock instanceof SharedArrayBuffer;
}

export function currentSetting(): Setting {
  return { alone: startsAlone(), folder: process.cwd(), evaluated: flagValues('-e', '--eval')[0] };
}

/** `send` is an ES module's `import.meta.resolve`. `hooksFile` is what a hooks thread loads. */
export function start(
  create: (driver: Driver, setting: Setting) => Loader,
  send: Driver['send'],
  setting: Setting,
  hooksFile: string,
): void {
  relayToWatcher();
  hideSourceLinesOfOwnErrors();
  const registration: Registration = { onBehalfURL, auto: setting.project !== undefined };
  const inThread = (): Partial<Registration> => registerInThread((driver) => create(driver, setting), send, setting);
  announceLoader(registration);
  if (inThreadHooksAreSafe(process.versions.node)) Object.assign(registration, inThread());
  else {
    registerOffThread(setting, hooksFile, () => Object.assign(registration, inThread()));
    guardRequire();
  }
}
