// The only code of the loader that Node's own `require` loads. It has to run on a Node that is too old for the rest.
import { tooOldMessage } from '../node/versions.js';
import type { Driver } from '../types.js';

type Auto = typeof import('./auto.js');
type Register = typeof import('./register.js');
type Started = Pick<Register, 'refuseAsHooks'>;

/** The code stays in this bundle, but none of it runs before the release of Node has been checked. */
const bundles = (): typeof import('./bundles.js') => require('./bundles.js') as typeof import('./bundles.js');

/** Prints why, if this Node is too old. */
function isTooOld(): boolean {
  const message = tooOldMessage();
  if (message !== undefined) console.error(message);
  return message !== undefined;
}

/** `send` is an ES module's `import.meta.resolve`. Under `--require` there is none. */
export function startRegister(send?: Driver['send']): Started {
  // Without the loader, Node would ignore some specs in silence.
  if (isTooOld()) process.exit(1);
  return bundles().start('register', send);
}

export function startAuto(send?: Driver['send']): Started | undefined {
  return isTooOld() ? undefined : bundles().start('auto', send);
}

export function enable(caller: unknown, options?: unknown): ReturnType<Auto['enable']> {
  return isTooOld() ? { status: 'off', cache: undefined } : bundles().enable(caller, options);
}
