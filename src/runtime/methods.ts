import { ImportSpecError, quote, suggest, type Place } from '../base/errors.js';
import { methodNames } from '../base/members.js';

export type Method = (...args: unknown[]) => unknown;

function member(object: unknown, name: string): unknown {
  return (object as Record<string, unknown> | null | undefined)?.[name];
}

function noMethod(object: unknown, names: readonly string[], place: Place): ImportSpecError {
  const known = methodNames(object);
  const holds = object === null || object === undefined ? `, which is ${object} at this moment` : '';
  const sentences = names.map((name) => `${quote(name)} is not a method of the object${holds}.${suggest(name, known)}`);
  return new ImportSpecError('NOT_EXPORTED', sentences.join(' '), place);
}

export function requireMethods(object: unknown, names: readonly string[], place: Place): void {
  const missing = names.filter((name) => typeof member(object, name) !== 'function');
  if (missing.length > 0) throw noMethod(object, missing, place);
}

/** A function that calls a method of whatever `current` gives at the time, and holds on to no object. */
export function methodAsFunction(current: () => unknown, name: string, as: string, place: Place): Method {
  const call: Method = (...args) => {
    const object = current();
    const method = member(object, name);
    if (typeof method !== 'function') throw noMethod(object, [name], place);
    return Reflect.apply(method, object, args);
  };
  return Object.defineProperty(call, 'name', { value: as });
}
