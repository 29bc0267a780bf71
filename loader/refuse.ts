import type { ErrorKind, Place } from '../src/base/errors.js';
import { hideSourceLine } from './node/uncaught.js';

/** The error class and the compiler are loaded only when they are needed. */
export function inspector(): typeof import('../src/hosts/inspect.js') {
  return require('../src/hosts/inspect.js') as typeof import('../src/hosts/inspect.js');
}

export function refuse(kind: ErrorKind, problem: string, place?: Place): never {
  throw hideSourceLine(new (inspector().ImportSpecError)(kind, problem, place));
}
