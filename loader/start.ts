// What `importspec/register` and `importspec/auto` both do when they start.
import { Disk } from '../src/disk/disk.js';
import { registerInThread } from './in-thread.js';
import { flagValues } from './node/flags.js';
import { startsWithoutOtherLoaders } from './node/other-loaders.js';
import { announceLoader, type Registration } from './node/registration.js';
import { hideSourceLinesOfOwnErrors } from './node/uncaught.js';
import { inThreadHooksAreSafe } from './node/versions.js';
import { relayToWatcher } from './node/watch.js';
import { registerOffThread } from './off-thread.js';
import { refuse } from './refuse.js';
import { guardRequire } from './require-guard.js';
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
    folder: process.cwd(),
    evaluated: flagValues('-e', '--eval')[0],
  };
}

/** `send` is an ES module's `import.meta.resolve`. `hooksFile` is what a hooks thread loads. */
export function start(create: CreateLayer, send: Driver['send'], setting: Setting, hooksFile: string): void {
  relayToWatcher();
  hideSourceLinesOfOwnErrors();
  const registration: Registration = { onBehalfURL, auto: hooksFile.startsWith('auto') };
  const inThread = (): Partial<Registration> => registerInThread(create, send, setting);
  announceLoader(registration);
  if (inThreadHooksAreSafe(process.versions.node)) Object.assign(registration, inThread());
  else {
    registerOffThread(setting, hooksFile, () => Object.assign(registration, inThread()));
    guardRequire(new Disk());
  }
}
