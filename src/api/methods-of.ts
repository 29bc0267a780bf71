import { ImportSpecError, locate, quoteAll } from '../base/errors.js';
import { methodNames } from '../base/members.js';
import { parseSpec, selectMethods } from '../compiler/index.js';
import type { Spec } from '../model/index.js';
import { methodAsFunction, requireMethods } from '../runtime/methods.js';

type AnyFunction = (...args: never[]) => unknown;

/** The methods of `T`, free of their object. */
export type Methods<T> = { [Key in keyof T as T[Key] extends AnyFunction ? Key : never]: OmitThisParameter<T[Key]> };

/** Names that a spec has made cannot be known to the type checker. */
type Renamed = Record<string, (...args: unknown[]) => unknown>;

const APPLIES = new Set(['use', 'rename', 'prefix', 'suffix', 'case', 'private']);

function parseQuery(text: string): Spec {
  const query = text.replace(/^\?/, '');
  const spec = parseSpec(`object?${/^use(?:[=&]|$)/.test(query) ? query : `use&${query}`}`) as Spec;
  const others = query
    .split('&')
    .map((part) => part.split('=')[0] ?? '')
    .filter((key) => key && !APPLIES.has(key));
  if (others.length === 0) return spec;
  const problem = `methodsOf has no use for ${quoteAll(others)}. It takes ${[...APPLIES].join(', ')}.`;
  throw new ImportSpecError('SYNTAX', problem);
}

/** An object's methods as plain functions. With `deref`, `object` is a function that returns the current one. */
export function methodsOf<T extends object>(object: T, spec?: undefined, options?: { deref?: false }): Methods<T>;
export function methodsOf<T extends object>(object: () => T, spec: undefined, options: { deref: true }): Methods<T>;
export function methodsOf<Result = Renamed>(object: object, spec: string, options?: { deref?: boolean }): Result;
export function methodsOf(object: object, text = 'use', { deref = false } = {}): object {
  const place = { specifier: text };
  if (deref ? typeof object !== 'function' : Object(object) !== object) {
    throw new ImportSpecError('ARGUMENT', `The first argument must be ${deref ? 'a function' : 'an object'}.`, place);
  }
  const current = deref ? (object as () => unknown) : (): unknown => object;
  try {
    const { selectedNames, listed } = selectMethods(parseQuery(text), () => methodNames(current()));
    if (selectedNames.some(({ own }) => own.size > 0)) {
      throw new ImportSpecError('ARGUMENT', 'A method takes no arguments in a spec.');
    }
    // A holder that waits for its object is checked at each call instead.
    if (current() !== undefined && current() !== null) requireMethods(current(), listed, place);

    const functions = Object.create(null) as object;
    for (const { name, as } of selectedNames) {
      const property = name === 'default' ? { get: current } : { value: methodAsFunction(current, name, as, place) };
      Object.defineProperty(functions, as, { ...property, enumerable: true });
    }
    return functions;
  } catch (error) {
    throw locate(error, place);
  }
}
