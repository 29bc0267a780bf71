import type { Namespace } from '../platform.js';

/** Any question about a name runs the module, as the standard says. `then` and symbols do not, so that it can be awaited. */
export function deferredNamespace(view: Namespace, run: () => unknown): Namespace {
  const shell = Object.create(null, { [Symbol.toStringTag]: { value: 'Deferred Module' } }) as Namespace;
  let hasRun = false;
  const loaded = (): Namespace => {
    if (!hasRun) run();
    hasRun = true;
    return view;
  };
  const isName = (key: string | symbol): key is string => typeof key === 'string' && key !== 'then';
  return new Proxy(shell, {
    get: (_, key) => (isName(key) ? loaded()[key] : Reflect.get(shell, key)),
    has: (_, key) => key in (isName(key) ? loaded() : shell),
    ownKeys: () => [...Object.keys(loaded()).filter(isName), Symbol.toStringTag],
    getOwnPropertyDescriptor(_, key) {
      if (!isName(key)) return Reflect.getOwnPropertyDescriptor(shell, key);
      return key in loaded() ? { value: view[key], writable: true, enumerable: true, configurable: true } : undefined;
    },
    set: () => false,
    defineProperty: () => false,
    deleteProperty: (_, key) => !(key in (isName(key) ? loaded() : shell)),
    setPrototypeOf: (_, prototype) => prototype === null,
  });
}
