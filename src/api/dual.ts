import { ImportSpecError, quote } from '../base/errors.js';

type Method<Instance, Args extends unknown[], Result> = (this: Instance, ...args: Args) => Result;

/**
 * One function for both styles. On an instance it is the method; called plainly it uses a fresh instance; called on
 * the class it throws. `method` is a function, or the name of one on the prototype.
 */
export function dual<Instance extends object, Args extends unknown[], Result>(
  Class: new () => Instance,
  method: Method<Instance, Args, Result>,
): (...args: Args) => Result;
export function dual<Instance extends object, Name extends keyof Instance>(
  Class: new () => Instance,
  method: Name,
): OmitThisParameter<Instance[Name]>;
export function dual(Class: new () => object, method: unknown): unknown {
  if (typeof Class !== 'function') throw new ImportSpecError('ARGUMENT', 'The first argument must be a class.');
  // Taken now, because the result is often put in its place on the prototype.
  const body: unknown = typeof method === 'function' ? method : Class.prototype?.[method as string];
  if (typeof body !== 'function') {
    throw new ImportSpecError('NOT_EXPORTED', `${quote(String(method))} is not a method of ${Class.name}.`);
  }
  const name = typeof method === 'function' ? method.name : String(method);
  function both(this: unknown, ...args: unknown[]): unknown {
    if (this === Class || (typeof this === 'function' && this.prototype instanceof Class)) {
      const problem = `${quote(name)} was called on the class ${Class.name}. Call it on an instance, or as a function.`;
      throw new ImportSpecError('ARGUMENT', problem);
    }
    return Reflect.apply(body as Function, this instanceof Class ? this : new Class(), args);
  }
  return Object.defineProperty(both, 'name', { value: name });
}
