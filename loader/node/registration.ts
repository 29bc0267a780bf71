import { Module } from 'node:module';

/** What a registered loader offers to the library, which may belong to another installed copy. */
export interface Registration {
  /** A URL that resolves to what `specifier` would in `parentURL`. */
  onBehalfURL(specifier: string, parentURL: string): string;
  /** True for `importspec/auto`. */
  auto?: boolean;
  /** Node's own function, which the loader has wrapped so as to learn of other loaders. */
  registerHooks?: typeof Module.registerHooks;
  /** Node's own method, likewise. */
  deregister?: () => void;
  /** How often `withOwnHooks` has registered hooks. */
  ownRegistrations?: number;
  /** Only a loader that code has started has this. That code may hold Node's functions from before they were wrapped. */
  lookForUnseenLoaders?: () => void;
}

const KEY = Symbol.for('importspec.loader');

export function registeredLoader(): Registration | undefined {
  return (process as { [KEY]?: Registration })[KEY];
}

export function announceLoader(registration: Registration): void {
  Object.defineProperty(process, KEY, { value: registration });
}

/** Does some work under hooks that the loader is not to take for another tool's. */
export function withOwnHooks<T>(hooks: Module.RegisterHooksOptions, work: () => T): T {
  const loader = registeredLoader();
  if (loader) loader.ownRegistrations = (loader.ownRegistrations ?? 0) + 1;
  const registration = (loader?.registerHooks ?? Module.registerHooks)(hooks);
  try {
    return work();
  } finally {
    (loader?.deregister ?? registration.deregister).call(registration);
  }
}
