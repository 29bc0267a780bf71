// What `importspec/register` and `importspec/auto` both do when they start.
import { Disk } from '../src/disk/disk.js';
import { hasWorkingFolder, workingFolder } from '../src/disk/files.js';
import { registerInThread } from './in-thread.js';
import { flagValues } from './node/flags.js';
import { startsWithoutOtherLoaders } from './node/other-loaders.js';
import { pinPreloads } from './node/preloads.js';
import { announceLoader, type Registration } from './node/registration.js';
import { hideSourceLinesOfOwnErrors } from './node/uncaught.js';
import { inThreadHooksAreSafe } from './node/versions.js';
import { relayToWatcher } from './node/watch.js';
import { pinWorkers, wrapWorker } from './node/workers.js';
import { registerOffThread } from './off-thread.js';
import { refuse } from './refuse.js';
import { guardRequire, refuseSpecsOfEntry } from './require-guard.js';
import type { CreateLayer, Driver, Setting } from './types.js';
import { onBehalfURL } from './urls.js';

/** Node calls this when importspec is given to `--loader` or to `module.register`. */
export function refuseAsHooks(): never {
  refuse(
    'UNSUPPORTED',
    "importspec has to start in the program's own thread. Use --import, not --loader or register().",
  );
}

export function currentSetting(): Setting {
  return {
    noOtherLoaders: startsWithoutOtherLoaders(),
    folder: workingFolder(),
    evaluated: flagValues('-e', '--eval')[0],
  };
}

export interface StartParts {
  entry: 'register' | 'auto';
  create: CreateLayer;
  /** An ES module's `import.meta.resolve`. */
  send: Driver['send'];
  setting: Setting;
}

export function start({ entry, create, send, setting }: StartParts): void {
  relayToWatcher();
  hideSourceLinesOfOwnErrors();
  const registration: Registration = { onBehalfURL, auto: entry === 'auto' };
  const startInThread = (): void => registerInThread(create, send, setting, registration);
  announceLoader(registration);
  const workerFlags = pinPreloads();
  if (workerFlags) pinWorkers(workerFlags, setting.folder);
  if (inThreadHooksAreSafe(process.versions.node)) {
    startInThread();
    return;
  }
  guardRequire(new Disk());
  // Node cannot start a thread in a folder that has been deleted, and would wait for the hooks for ever.
  if (!hasWorkingFolder()) return refuseSpecsOfEntry();
  registerOffThread(setting, entry === 'auto' ? 'auto-worker.mjs' : 'worker.mjs', startInThread);
  // No hook in this thread will tell when the program takes `Worker`, and Node has just loaded that class itself.
  wrapWorker();
}
