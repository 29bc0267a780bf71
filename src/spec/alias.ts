import { pathToFileURL } from 'node:url';
import { scopeOf, type Package } from '../files.js';
import { hasSpec } from './detect.js';

/** A specifier that has a spec, with the URL that its target is resolved from. */
export interface Located {
  specifier: string;
  base: string;
}

const carriesSpecs = new WeakMap<Package, boolean>();

function anySpec(entry: unknown): boolean {
  if (typeof entry === 'string') return hasSpec(entry);
  return typeof entry === 'object' && entry !== null && Object.values(entry).some(anySpec);
}

/** The package around `url`, if any entry of its `imports` carries a spec. */
export function scopeWithSpecs(url: string): Package | undefined {
  const scope = scopeOf(url);
  if (!scope) return undefined;
  if (!carriesSpecs.has(scope)) carriesSpecs.set(scope, anySpec(scope.manifest.imports));
  return carriesSpecs.get(scope) ? scope : undefined;
}

/**
 * Finds the spec of a specifier: its own, or that of the `imports` entry it names. Node's resolver is no use for the
 * second: it looks for a package called `lodash?use`, and `require` drops the query.
 */
export function findSpec(specifier: string, parentURL: string, conditions: readonly string[]): Located | undefined {
  if (hasSpec(specifier)) return { specifier, base: parentURL };
  const scope = specifier.startsWith('#') ? scopeWithSpecs(parentURL) : undefined;
  if (!scope) return undefined;
  const aliased = lookUp(scope.manifest.imports as Record<string, unknown>, specifier, conditions);
  if (!aliased || !hasSpec(aliased)) return undefined;
  return { specifier: aliased, base: pathToFileURL(`${scope.dir}/package.json`).href };
}

function lookUp(imports: Record<string, unknown>, alias: string, conditions: readonly string[]): string | undefined {
  if (Object.hasOwn(imports, alias)) return choose(imports[alias], conditions) ?? undefined;
  const [best] = Object.keys(imports)
    .map((key) => ({ key, parts: key.split('*') as [string, string] }))
    .filter(({ key, parts }) => parts.length === 2 && alias.length >= key.length)
    .filter(({ parts }) => alias.startsWith(parts[0]) && alias.endsWith(parts[1]))
    .toSorted((a, b) => b.parts[0].length - a.parts[0].length || b.key.length - a.key.length);
  if (!best) return undefined;
  const matched = alias.slice(best.parts[0].length, alias.length - best.parts[1].length);
  // Only in the path: a star in the spec belongs to a pattern.
  return choose(imports[best.key], conditions)?.replace(/^[^?]*/, (path) => path.split('*').join(matched));
}

/** Null is an entry that refuses the import; undefined is one that does not apply. */
function choose(entry: unknown, conditions: readonly string[]): string | null | undefined {
  if (typeof entry === 'string') return entry;
  if (typeof entry !== 'object' || entry === null) return null;
  for (const [key, value] of Object.entries(entry)) {
    if (!Array.isArray(entry) && key !== 'default' && !conditions.includes(key)) continue;
    const chosen = choose(value, conditions);
    if (chosen !== undefined) return chosen;
  }
  return undefined;
}
