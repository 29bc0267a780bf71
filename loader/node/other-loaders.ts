// importspec has to be the first of the loaders: those behind it can be consulted, and those ahead cannot. Node has no
// API that lists them. But one that came earlier needed a flag, and one that comes later has to register.
import { Module } from 'node:module';
import { resolve } from 'node:path';
import { ownPath, ownURL } from '../../src/base/own-files.js';
import { flagValues, hasFlag } from './flags.js';
import { hasRequireHook } from './require.js';

type Register = (...args: never[]) => unknown;

/** Whether a flag's value names one of importspec's entries: by the package's name, or by a path or URL of this copy. */
export function namesEntry(specifier: string, entry: 'register' | 'auto'): boolean {
  if (specifier === `importspec/${entry}`) return true;
  const file = `${entry}.mjs`;
  const [folder, name] = specifier.split(/[\\/]/).slice(-2);
  if (specifier === ownPath('dist', `require-${entry}.cjs`)) return true;
  if (folder === 'importspec') return name === entry || name === file;
  return name === file && (specifier === ownURL(file) || resolve(specifier) === ownPath(file));
}

/** Whether importspec is the first that the flags load, and so sees any other loader come. If code has imported it, anything may have run before. */
export function startsWithoutOtherLoaders(): boolean {
  const [first = ''] = [
    ...flagValues('--loader', '--experimental-loader'),
    ...flagValues('--require', '-r'),
    ...flagValues('--import'),
  ];
  const hidesFlags = hasFlag(
    '--experimental-config-file',
    '--experimental-default-config-file',
    '--experimental-policy',
  );
  return (namesEntry(first, 'auto') || namesEntry(first, 'register')) && !hidesFlags;
}

let hadInThreadHooks: boolean | undefined;

/** Node numbers its registrations, which shows whether there has been one before the first call of this. */
function hasHadInThreadHooks(): boolean {
  if (hadInThreadHooks !== undefined || !Module.registerHooks) return hadInThreadHooks === true;
  const probe = Module.registerHooks({});
  probe.deregister();
  const numbers = Object.getOwnPropertySymbols(probe).map((key) => String(Reflect.get(probe, key)));
  return (hadInThreadHooks = !numbers.includes('Symbol(module-hook-0)'));
}

/** For a start from code: whether neither a flag nor that code has brought a loader. */
export function hasNoLoadersYet(): boolean {
  const { moduleLoadList } = process as { moduleLoadList?: string[] };
  const hasHooksThread = moduleLoadList?.includes('NativeModule internal/modules/esm/hooks') !== false;
  const flags = ['--import', '--require', '-r', '--loader', '--experimental-loader'];
  return !hasFlag(...flags) && !hasHooksThread && !hasHadInThreadHooks() && !hasRequireHook();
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
