import { announceLoader, registeredLoader } from '../src/api/registration.js';
import { registerInThread } from './in-thread.js';
import { registerOffThread } from './off-thread.js';
import { guardRequire } from './require-guard.js';
import { onBehalfURL } from './urls.js';
import { inThreadHooksAreSafe } from './versions.js';

export { offThreadHooks } from './off-thread.js';

/** `resolve` is an ES module's `import.meta.resolve`. */
export function register(resolve: (specifier: string) => string): void {
  // The flag and NODE_OPTIONS may name two installed copies. The first one serves both.
  if (registeredLoader()) return;
  announceLoader({ onBehalfURL });
  if (inThreadHooksAreSafe(process.versions.node)) registerInThread(resolve);
  else {
    registerOffThread();
    guardRequire();
  }
}
