// What the `sideEffects` field of package.json says of a file.
import { folderOf, isInstalled, joinURL } from '../../base/urls.js';
import { computeOnce } from '../../exports/cache.js';
import { clearedBy, type Binding, type Module } from '../../model/index.js';
import type { Context } from '../context.js';
import { ownerOf, scopeOf } from '../package.js';

/** Exports whose package says that it has no side effects, although its barrel is what completes them. */
const WRONG_CLAIMS = new Map([
  [
    'lodash-es',
    /^(?:chain|commit|lodash|mixin|next|plant|template|templateSettings|toIterator|toJSON|value|valueOf|wrapper\w+)$/,
  ],
]);

export function wrongClaim(context: Context, barrel: Module, bindings: readonly Binding[]): Binding | undefined {
  const claim = WRONG_CLAIMS.get(String(scopeOf(context, barrel.url)?.manifest.name));
  return bindings.find(({ name }) => name !== null && claim?.test(name));
}

export function declaresSideEffects(context: Context, url: string): boolean {
  const field = scopeOf(context, url)?.manifest.sideEffects;
  return field === false || Array.isArray(field) || context.host.clears?.(url) === true;
}

/** Whether the manifest that bundlers would consult says that a module can be left out. */
export function isCleared(context: Context, { url, format }: Module): boolean {
  if (format === 'builtin' || format === 'json' || context.host.clears?.(url)) return true;
  const scope = scopeOf(context, url);
  return scope !== undefined && computeOnce(context, 'sideEffects', scope, () => clearedBy(scope))(url);
}

/** Whether a barrel is in an installed package that clears all its files, and has no other to lead to. */
export function isClearedWhole(context: Context, barrel: Module): boolean {
  if (!isInstalled(barrel.url) || !barrel.requests.every(({ specifier }) => specifier.startsWith('.'))) return false;
  const { dependencies, peerDependencies, optionalDependencies } = ownerOf(context, barrel.url)?.manifest ?? {};
  if (Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies }).length > 0) return false;
  const folders = new Set(['./', ...barrel.requests.map(({ specifier }) => folderOf(specifier))]);
  return [...folders].every((folder) => scopeOf(context, joinURL(barrel.url, folder))?.manifest.sideEffects === false);
}
