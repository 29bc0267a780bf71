import type { Package, SpecFinder } from '../compiler/host.js';
import { hasSpec, specStart } from './detect.js';

/** A specifier that has a spec, with the URL that its target is resolved from. */
export interface Located {
  specifier: string;
  base: string;
}

function anySpec(entry: unknown): boolean {
  if (typeof entry === 'string') return hasSpec(entry);
  return typeof entry === 'object' && entry !== null && Object.values(entry).some(anySpec);
}

/** Whether any entry of a package's `imports` carries a spec. */
export function hasAliasedSpecs(scope: Package | undefined): scope is Package {
  return anySpec(scope?.manifest.imports);
}

/**
 * Finds the spec of a specifier: its own, or that of the `imports` entry it names. Node's resolver is no use for the
 * second: it looks for a package called `lodash?use`, and `require` drops the query.
 */
export function findSpec(specifier: string, parentURL: string, host: SpecFinder): Located | undefined {
  if (hasSpec(specifier)) return { specifier, base: parentURL };
  const scope = specifier.startsWith('#') ? host.packageAt(parentURL) : undefined;
  if (!hasAliasedSpecs(scope)) return undefined;
  const aliased = lookUp(scope.manifest.imports as Record<string, unknown>, specifier, host.conditions);
  if (!aliased || !hasSpec(aliased)) return undefined;
  return { specifier: aliased, base: `${scope.folder}package.json` };
}

/** Undefined also for what Node refuses, which is then left to Node to report. */
function lookUp(imports: Record<string, unknown>, alias: string, conditions: readonly string[]): string | undefined {
  if (alias === '#' || alias.endsWith('/')) return undefined;
  if (Object.hasOwn(imports, alias)) return choose(imports[alias], conditions) ?? undefined;
  const [best] = Object.keys(imports)
    .map((key) => ({ key, parts: key.split('*') as [string, string] }))
    .filter(({ key, parts }) => parts.length === 2 && alias.length >= key.length)
    .filter(({ parts }) => alias.startsWith(parts[0]) && alias.endsWith(parts[1]))
    .toSorted((a, b) => b.parts[0].length - a.parts[0].length || b.key.length - a.key.length);
  if (!best) return undefined;
  const matched = alias.slice(best.parts[0].length, alias.length - best.parts[1].length);
  const target = choose(imports[best.key], conditions);
  if (!target || (target.startsWith('./') && leavesPackage(matched))) return undefined;
  // Only in the path: a star in the spec belongs to a pattern.
  return target.replace(/^[^?]*/, (path) => path.split('*').join(matched));
}

function leavesPackage(path: string): boolean {
  const decoded = path.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return decoded.split(/[\\/]/).some((segment) => /^(?:\.\.?|node_modules)$/i.test(segment));
}

function isValidTarget(entry: string): boolean {
  const path = hasSpec(entry) ? entry.slice(0, specStart(entry)) : entry;
  return path.startsWith('./') ? !leavesPackage(path.slice(2)) : !/^(?:\.\.\/|\/)/.test(path) && !URL.canParse(path);
}

/** Null is an entry that refuses the import, or is invalid; undefined is one that does not apply. */
function choose(entry: unknown, conditions: readonly string[]): string | null | undefined {
  // Node refuses a plain `node:path` here, as it does any URL. A built-in is in no package, so a spec may name one.
  if (typeof entry === 'string')
    return isValidTarget(entry) || (entry.startsWith('node:') && hasSpec(entry)) ? entry : null;
  if (typeof entry !== 'object' || entry === null) return null;
  if (Array.isArray(entry)) {
    // A list of fallbacks passes over those that refuse.
    const choices = entry.map((each) => choose(each, conditions));
    return choices.find(Boolean) ?? (choices.length === 0 || choices.includes(null) ? null : undefined);
  }
  for (const [key, value] of Object.entries(entry)) {
    const chosen = key === 'default' || conditions.includes(key) ? choose(value, conditions) : undefined;
    if (chosen !== undefined) return chosen;
  }
  return undefined;
}
