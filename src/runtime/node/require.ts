// What `require` of a spec gives.
import type { BoundModule, UnlistedNames } from '../../base/bindings.js';
import type { Namespace } from '../platform.js';
import { createView } from '../view.js';
import { cachedModule, requireFor, requireNow } from './load.js';

function addUnlisted(view: Namespace, bound: BoundModule, { names, around, ownKeys }: UnlistedNames): void {
  const add = (name: string, get: () => unknown, enumerable = false): unknown =>
    name in view || Object.defineProperty(view, name, { get, enumerable });
  if (ownKeys && bound.lazy === undefined) {
    const exports = (): Namespace => Object(cachedModule(bound)?.exports ?? requireNow(bound, 'default')['default']);
    const value = exports();
    const keys = new Set(Object.getOwnPropertyNames(value));
    for (const key in value) keys.add(key);
    const isAll = bound.bindings.length === 0;
    for (const key of keys) {
      if (key === 'default' || key === '__esModule') continue;
      add(key, () => value[key], isAll && Object.prototype.propertyIsEnumerable.call(value, key));
    }
  }
  for (const name of names) {
    const specifier = around.join(encodeURIComponent(JSON.stringify(name)));
    let other: Namespace | undefined;
    add(name, () => (other ??= requireFor(bound)(specifier) as Namespace)[name]);
  }
}

/** Fills the exports of a generated CommonJS module. */
export function serveRequire(module: NodeJS.Module, modules: readonly BoundModule[], unlisted?: UnlistedNames): void {
  const view = createView(
    modules,
    modules.map(() => requireNow),
  );
  const [first] = modules;
  if (first && unlisted) addUnlisted(view, first, unlisted);
  // Code that was compiled from ESM takes `default` for the default only beside this.
  if (!('__esModule' in view)) Object.defineProperty(view, '__esModule', { value: true });
  Object.preventExtensions(view);

  // A target that is taken out of the cache runs again at the next `require`, so its spec has to be planned again.
  const cached = modules.map(cachedModule);
  const isStale = (bound: BoundModule, index: number): boolean =>
    (cached[index] ??= cachedModule(bound)) !== cachedModule(bound);
  const get = (): unknown => {
    if (!first || !module.loaded || !modules.some(isStale)) return view;
    if (require.cache[module.id] === module) delete require.cache[module.id];
    return requireFor(first)(module.id);
  };
  Object.defineProperty(module, 'exports', { get });
}
