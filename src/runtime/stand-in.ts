type Callable = (...args: unknown[]) => unknown;

function isClass(value: Callable): boolean {
  return Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
}

/**
 * Takes the place of a value that does not exist yet, and forwards every use to it. `real` may throw. The binding
 * that holds a stand-in is given the real value as soon as there is one, so only copies made early keep paying for it.
 */
export function standIn(real: () => unknown): unknown {
  const object = (): object => Object(real()) as object;
  // A bound function can be called and constructed, and has no fixed property that a trap would have to report.
  // oxlint-disable-next-line no-extra-bind
  const shell = function (): void {}.bind(undefined);
  // `util.inspect` looks past the traps, at the shell.
  Object.defineProperty(shell, Symbol.for('nodejs.util.inspect.custom'), { configurable: true, value: () => real() });
  const proxy: object = new Proxy(shell, {
    apply: (_, self, args) => Reflect.apply(real() as Callable, self, args),
    construct: (_, args, newTarget) =>
      Reflect.construct(real() as Callable, args, newTarget === proxy ? (real() as Callable) : newTarget) as object,
    get(_, key, receiver) {
      const value = real();
      if (key === Symbol.toPrimitive && Object(value) !== value) return () => value;
      const member: unknown = Reflect.get(Object(value), key, receiver === proxy ? value : receiver);
      if (typeof member !== 'function' || key === 'constructor' || isClass(member as Callable)) return member;
      // A plain object's or a namespace's functions must keep their identity.
      if (typeof value === 'object' && Object.hasOwn(value as object, key)) return member;
      // In `standIn.method()`, `this` is the stand-in, and private fields and built-in slots refuse that.
      return new Proxy(member as Callable, {
        apply: (method, self, args) => Reflect.apply(method, self === proxy ? value : self, args),
      });
    },
    set: (_, key, value, receiver) => Reflect.set(object(), key, value, receiver === proxy ? object() : receiver),
    has: (_, key) => Reflect.has(object(), key),
    ownKeys: () => Reflect.ownKeys(object()),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Reflect.getOwnPropertyDescriptor(object(), key);
      return descriptor && { ...descriptor, configurable: true };
    },
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(object(), key, descriptor),
    deleteProperty: (_, key) => Reflect.deleteProperty(object(), key),
    getPrototypeOf: () => Reflect.getPrototypeOf(object()),
    setPrototypeOf: (_, prototype) => Reflect.setPrototypeOf(object(), prototype),
    preventExtensions: () => false,
  });
  return proxy;
}
