// The runtime of output that runs without the loader. It imports nothing, so it serves browsers, Bun and Deno too.
import type { Place } from '../base/errors.js';
import type { BoundModule } from '../model/index.js';
import { cycleError } from './cycle-error.js';
import { Link } from './link.js';
import { finished as finishedAt, MenuLink, type Setter } from './menu-link.js';
import { realExports } from './mocks.js';
import type { Namespace } from './platform.js';
import { addOwnKeys, addUnlisted, createView, open as openAt, seal, standInLazily as standInAt } from './view.js';
import type { LazyName, Load } from './view.js';

export { ImportSpecError } from '../base/errors.js';
export { behindMock, expectMocks } from './mocks.js';

/** `importspec build` declares it in its copy of this file. */
declare const builtFolder: string | undefined;

/** Generated modules hold paths from the project's root, or from the built folder. */
function urlOf(path = ''): string {
  return new URL(path, typeof builtFolder === 'string' ? builtFolder : 'file:///').href;
}

export function withURLs<T extends Place>(place: T): T {
  return { ...place, importer: urlOf(place.importer), target: place.target && urlOf(place.target) };
}

export function finished(path: string, menu?: unknown, exports?: () => Namespace): void {
  if (exports) realExports.set(urlOf(path), exports);
  finishedAt(urlOf(path), menu);
}

export function link(bound: BoundModule, setters: readonly Setter[]): Link {
  return new Link(withURLs(bound), setters);
}

export function linkMenu(bound: BoundModule, setters: readonly Setter[]): MenuLink {
  return new MenuLink(withURLs(bound), setters);
}

/** A bundle may run a module that has thrown no second time, and give what it left half done. */
function failsAlike(load: Load): Load {
  let failure: { error: unknown } | undefined;
  return (bound, name) => {
    if (failure) throw failure.error;
    try {
      return load(bound, name);
    } catch (error) {
      if ((error as { code?: unknown } | null)?.code === 'ERR_REQUIRE_CYCLE_MODULE') throw cycleError(bound, name);
      failure = { error };
      throw error;
    }
  };
}

export function open(modules: readonly BoundModule[], loaders: readonly Load[]): Namespace {
  return openAt(modules.map(withURLs), loaders.map(failsAlike));
}

export function standInLazily(view: Namespace, place: Place, bindings: readonly LazyName[]): void {
  standInAt(view, withURLs(place), bindings);
}

/**
 * Gives CommonJS the namespace that it has in Node, whose default is `module.exports`. Other tools put `exports.default`
 * there if the module is marked with `__esModule`, and a mock may have no default at all.
 */
export function fromCommonJS(namespace: Namespace, isMarked = false): Namespace {
  if (!('default' in namespace)) return { default: namespace };
  const fields = Object(namespace['default']) as Namespace;
  const isLacking = (key: string): boolean =>
    !(key in fields) && !/^(?:default|module\.exports|__esModule)$/.test(key) && namespace[key] !== undefined;
  const isWhole = isMarked ? fields['__esModule'] : !Object.keys(namespace).some(isLacking);
  return { default: isWhole ? namespace['default'] : namespace };
}

/** What `require` of a spec gives. Each of the `others` is a name that is not selected, with a view that has it. */
export function required(
  modules: readonly BoundModule[],
  loaders: readonly Load[],
  ownKeys = false,
  others: ReadonlyArray<[name: string, open: () => Namespace]> = [],
): Namespace {
  const view = createView(modules.map(withURLs), loaders);
  const [first] = modules;
  if (ownKeys && first && first.lazy === undefined) addOwnKeys(view, first, Object(loaders[0]?.(first, '')['default']));
  for (const [name, openOther] of others) {
    let other: Namespace | undefined;
    addUnlisted(view, name, () => (other ??= openOther())[name]);
  }
  return seal(view);
}
