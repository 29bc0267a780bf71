// importspec has to be the first of the loaders: those behind it can be consulted, and those ahead cannot. Node has no
// API that lists them. But one that came earlier needed a flag, and one that comes later has to register.
// https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/customization_hooks.js
import { Module } from 'node:module';
import { ownURL } from '../../src/base/own-files.js';
import { CONFIGURATION_FLAGS, flagValues, hasFlag } from './flags.js';
import { namesEntry } from './preloads.js';
import type { Registration } from './registration.js';
import { hasRequireHook } from './require.js';

type Register = (...args: never[]) => unknown;

/** The modules that the flags load before the program, in the order in which Node runs them. */
export function preloads(): string[] {
  return [
    ...flagValues('--loader', '--experimental-loader'),
    ...flagValues('--require', '-r'),
    ...flagValues('--import'),
  ];
}

/** Whether importspec is the first that the flags load, and so sees any other loader come. If code has imported it, anything may have run before. */
export function startsWithoutOtherLoaders(): boolean {
  const [first = ''] = preloads();
  const mayHideFlags = hasFlag(...CONFIGURATION_FLAGS, '--experimental-policy');
  return (namesEntry(first, 'auto') || namesEntry(first, 'register')) && !mayHideFlags;
}

/** Node numbers its registrations. This makes an empty one, and gives its number. */
function probeRegistrations({ registerHooks = Module.registerHooks, deregister }: Partial<Registration> = {}): number {
  const probe = registerHooks({});
  (deregister ?? probe.deregister).call(probe);
  const names = Object.getOwnPropertySymbols(probe).map((key) => String(Reflect.get(probe, key)));
  return Number(/module-hook-(\d+)/.exec(names.join())?.[1]);
}

let hadInThreadHooks: boolean | undefined;

/** Whether there has been a registration before the first call of this. */
function hasHadInThreadHooks(): boolean {
  hadInThreadHooks ??= 'registerHooks' in Module && probeRegistrations() !== 0;
  return hadInThreadHooks;
}

/** Whether `module.register` has been used, which loads one more of Node's own modules. */
export function hasHooksThread(): boolean {
  const { moduleLoadList } = process as { moduleLoadList?: string[] };
  return moduleLoadList?.includes('NativeModule internal/modules/esm/hooks') ?? true;
}

/** For a start from code: whether neither a flag nor that code has brought a loader. */
export function hasNoLoadersYet(): boolean {
  return preloads().length === 0 && !hasHooksThread() && !hasHadInThreadHooks() && !hasRequireHook();
}

/** Makes a test for a loader that has come since the last test, through functions that were taken before they were wrapped. */
export function unseenLoaderDetector(registration: Registration): () => boolean {
  let probes = 0;
  const countOthers = (): number => probeRegistrations(registration) - probes++ - (registration.ownRegistrations ?? 0);
  const atStart = countOthers();
  return () => countOthers() !== atStart || hasHooksThread();
}

function callAfter(owner: object, name: string | symbol, then: () => void): void {
  const original = (owner as Record<string | symbol, Register | undefined>)[name];
  if (!original) return;
  const apply = (target: Register, self: unknown, args: never[]): unknown => {
    const result: unknown = Reflect.apply(target, self, args);
    then();
    return result;
  };
  Reflect.set(owner, name, new Proxy(original, { apply }));
}

/** Calls `then` once some tool has used `module.registerHooks`, on a release where importspec does not by choice. */
export function onceInThreadHooks(then: () => void): void {
  const { registerHooks } = Module as Partial<typeof Module>;
  if (!registerHooks) return;
  if (hasHadInThreadHooks()) return then();
  callAfter(Module, 'registerHooks', () => {
    Reflect.set(Module, 'registerHooks', registerHooks);
    then();
  });
  Module.syncBuiltinESMExports();
}

/** Calls `moveAhead` whenever another loader has come or gone. `own` is importspec's registration, if it has one. */
export function watchOtherLoaders(moveAhead: () => void, noOtherLoaders: boolean, own?: Module.ModuleHooks): void {
  callAfter(Module, 'register', moveAhead);
  if (own) {
    callAfter(Module, 'registerHooks', moveAhead);
    for (const name of ['deregister', Symbol.dispose]) callAfter(Object.getPrototypeOf(own) as object, name, moveAhead);
  }
  // An earlier preload may have imported these by name.
  if (!noOtherLoaders) Module.syncBuiltinESMExports();
  if (hasFlag('--experimental-test-module-mocks')) watchMocks(moveAhead);
}

/**
 * node:test registers its loader past the public functions, at the first mock. `mock.module` cannot be wrapped, as it
 * resolves from whichever file calls it. So when it is first looked up, a mock is made and undone ahead of it.
 * https://github.com/nodejs/node/blob/v24.16.0/lib/internal/test_runner/mock/mock.js
 */
function watchMocks(moveAhead: () => void): void {
  const { mock } = process.getBuiltinModule('node:test');
  const tracker = Object.getPrototypeOf(mock) as object;
  const original = Object.getOwnPropertyDescriptor(tracker, 'module');
  if (!original) return;
  const get = (): unknown => {
    Object.defineProperty(tracker, 'module', original);
    mock.module(ownURL('dist', 'probe.mjs')).restore();
    moveAhead();
    return original.value;
  };
  Object.defineProperty(tracker, 'module', { configurable: true, get });
}
