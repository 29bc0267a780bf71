// Makes of a generated value what a test runner's automatic mock makes of an export: functions do nothing, lists are
// empty, and objects and classes keep their members.
import { methodNames } from '../base/members.js';

type Fields = Record<string, unknown>;

export function automock(value: unknown, makeFunction: () => Function, made = new Map<unknown, unknown>()): unknown {
  if (Object(value) !== value) return value;
  if (Array.isArray(value)) return [];
  if (made.has(value)) return made.get(value);
  const mock = (typeof value === 'function' ? makeFunction() : {}) as Fields;
  made.set(value, mock);
  const copyMembers = (from: Fields, to: Fields): void => {
    for (const name of new Set([...Object.keys(from), ...methodNames(from)])) {
      to[name] = automock(from[name], makeFunction, made);
    }
  };
  copyMembers(value as Fields, mock);
  const prototype = typeof value === 'function' ? (value.prototype as Fields | undefined) : undefined;
  if (prototype) copyMembers(prototype, mock['prototype'] as Fields);
  return mock;
}

/** Whether a mock function alone would lack something that the value has. */
export function hasMembers(value: unknown): boolean {
  if (typeof value !== 'function') return value !== undefined;
  return Object.keys(value).length + methodNames(value).length + methodNames(value.prototype ?? {}).length > 0;
}
