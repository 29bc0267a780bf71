import type { Resolved } from '../compiler/host.js';
import type { Context } from '../exports/types.js';
import { resolveRequired } from '../hosts/resolver.js';
import { targetOf } from '../plan/selection.js';
import type { Import } from './source-file.js';

/** Where an import leads; for one with a spec, where its target is. */
export function resolveImport(
  context: Context,
  { url }: { url: string },
  { written, located, attributes, how }: Import,
  specifier = located ? targetOf(context, located) : written,
): Resolved {
  const base = located?.base ?? url;
  const required = how === 'require' ? resolveRequired(specifier, base) : undefined;
  // The disk never waits.
  return required ?? (context.host.resolve(specifier, base, attributes) as Resolved);
}
