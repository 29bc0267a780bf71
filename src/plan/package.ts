import type { Package } from '../compiler/host.js';
import type { Context } from '../exports/types.js';

/** The nearest package.json, which is the one that Node and bundlers consult for a file. */
export function scopeOf({ host, dependencies }: Context, url: string): Package | undefined {
  const scope = host.packageAt(url);
  if (scope) dependencies.add(`${scope.folder}package.json`);
  return scope;
}

/** The package that owns a file: past the `{ "type": "module" }` stubs that dual packages keep in their folders. */
export function packageOf(context: Context, url: string): Package | undefined {
  let scope = scopeOf(context, url);
  while (scope && scope.manifest.version === undefined && scope.manifest.name === undefined) {
    const parent = new URL('..', scope.folder).href;
    scope = parent === scope.folder ? undefined : scopeOf(context, parent);
  }
  return scope;
}
