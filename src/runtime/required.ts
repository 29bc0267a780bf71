// The object that `require` of a spec gives.
import type { BoundModule } from '../base/bindings.js';
import type { Namespace } from './platform.js';

/** Adds a name that the spec did not select, unless it did. */
export function addUnlisted(view: Namespace, name: string, get: () => unknown, enumerable = false): void {
  if (!(name in view)) Object.defineProperty(view, name, { get, enumerable });
}

export function addOwnKeys(view: Namespace, bound: BoundModule, exports: Namespace): void {
  const keys = new Set(Object.getOwnPropertyNames(exports));
  for (const key in exports) keys.add(key);
  const isAll = bound.bindings.length === 0;
  for (const key of keys) {
    if (key === 'default' || key === '__esModule') continue;
    addUnlisted(view, key, () => exports[key], isAll && Object.prototype.propertyIsEnumerable.call(exports, key));
  }
}

export function seal(view: Namespace): Namespace {
  // Code that was compiled from ESM takes `default` for the default only beside this.
  if (!('__esModule' in view)) Object.defineProperty(view, '__esModule', { value: true });
  return Object.preventExtensions(view);
}
