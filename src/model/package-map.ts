// The `exports` and `imports` of a package.json, read by Node's rules.
import { hasSpec, withoutSpec } from './specifier.js';

/** The entry for a name holds a target that Node refuses, such as one that leaves its package. */
export const INVALID = Symbol('invalid target');

/** The entry has a condition that is a number, which makes Node refuse the whole file. */
export const MALFORMED = Symbol('malformed entry');

/** Null is an entry that refuses the import, and undefined one that does not apply. */
type Choice = string | typeof INVALID | typeof MALFORMED | null | undefined;

/** The target for a subpath (`.`, `./x`) in `exports`, or for an alias (`#x`) in `imports`. */
export function lookUp(field: unknown, name: string, conditions: readonly string[]): Choice {
  const isAlias = name.startsWith('#');
  const isMap = isAlias || Object.keys(typeof field === 'object' ? (field ?? {}) : {}).some((key) => key[0] === '.');
  const map = (isMap ? Object(field) : { '.': field }) as Record<string, unknown>;
  if (name === '#' || name.endsWith('/')) return undefined;
  if (Object.hasOwn(map, name)) return choose(map[name], conditions, isAlias);
  const [best] = Object.keys(map)
    .map((key) => ({ key, parts: key.split('*') as [string, string] }))
    .filter(({ key, parts }) => parts.length === 2 && name.length >= key.length)
    .filter(({ parts }) => name.startsWith(parts[0]) && name.endsWith(parts[1]))
    .toSorted((a, b) => b.parts[0].length - a.parts[0].length || b.key.length - a.key.length);
  const target = best && choose(map[best.key], conditions, isAlias);
  if (!best || typeof target !== 'string') return target;
  const matched = name.slice(best.parts[0].length, name.length - best.parts[1].length);
  if (target.startsWith('./') && leavesPackage(matched)) return INVALID;
  // Only the path is filled in, because a star in a spec belongs to a pattern.
  return target.replace(/^[^?]*/, (path) => path.split('*').join(matched));
}

function leavesPackage(path: string): boolean {
  const decoded = path.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return decoded.split(/[\\/]/).some((segment) => /^(?:\.\.?|node_modules)$/i.test(segment));
}

function isValidTarget(entry: string, isAlias: boolean): boolean {
  const path = withoutSpec(entry);
  if (path.startsWith('./')) return !leavesPackage(path.slice(2));
  // Node refuses `node:path` here, as it does any URL. A built-in is in no package, so a spec may name one.
  if (path.startsWith('node:')) return isAlias && hasSpec(entry);
  return isAlias && !/^(?:\.\.\/|\/)/.test(path) && !URL.canParse(path);
}

function choose(entry: unknown, conditions: readonly string[], isAlias: boolean): Choice {
  if (typeof entry === 'string') return isValidTarget(entry, isAlias) ? entry : INVALID;
  if (typeof entry !== 'object' || entry === null) return entry === null ? null : INVALID;
  if (Array.isArray(entry)) {
    // A list of fallbacks passes over those that refuse.
    const choices = entry.length > 0 ? entry.map((each) => choose(each, conditions, isAlias)) : [null];
    return (
      choices.find((each) => typeof each === 'string' || each === MALFORMED) ??
      choices.findLast((each) => each !== undefined)
    );
  }
  if (Object.keys(entry).some((key) => /^(?:0|[1-9]\d*)$/.test(key))) return MALFORMED;
  for (const [key, value] of Object.entries(entry)) {
    const chosen = key === 'default' || conditions.includes(key) ? choose(value, conditions, isAlias) : undefined;
    if (chosen !== undefined) return chosen;
  }
  return undefined;
}
