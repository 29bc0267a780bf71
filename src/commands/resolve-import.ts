import { runSync } from '../base/task.js';
import { Queries, resolveEitherEnding } from '../compiler/index.js';
import { Disk } from '../disk/disk.js';
import { resolveRequired } from '../disk/typescript.js';
import type { Resolved } from '../model/index.js';
import type { Import } from './source-file.js';

/** Where an import leads; for one with a spec, where its target is. */
export function resolveImport(
  queries: Queries,
  { url }: { url: string },
  { written, located, attributes, how }: Import,
  specifier = located ? queries.targetOf(located) : written,
): Resolved {
  const base = located?.base ?? url;
  const required = how === 'require' ? resolveRequired(new Disk(), specifier, base) : undefined;
  // The disk never waits.
  const find = (each: string): Resolved => queries.host.resolve(each, base, attributes) as Resolved;
  return required ?? (located ? runSync(resolveEitherEnding(specifier, find)) : find(specifier));
}
