import type { Context } from '../exports/context.js';
import { packageOf, type Package } from '../model/index.js';

/** The nearest package.json, which is the one that Node and bundlers consult for a file. */
export function scopeOf({ host, dependencies }: Context, url: string): Package | undefined {
  const scope = host.packageAt(url);
  if (scope) dependencies.add(`${scope.folder}package.json`);
  return scope;
}

export function ownerOf(context: Context, url: string): Package | undefined {
  return packageOf({ packageAt: (at) => scopeOf(context, at) }, url);
}
