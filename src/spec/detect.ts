// The key may be percent-encoded like any other part of the query.
const USE = /[?&](?:u|%75)(?:s|%73)(?:e|%65)(?=[=&#]|$)/g;

/** What a source text holds wherever a specifier in it has a spec. It may match where none does. */
export const SPEC_IN_SOURCE =
  /[?&](?:(?:u|%75)(?:(?:s|%73)(?:(?:e|%65)[=&#'"`\\]|\\[ux])|\\[ux])|\\(?:u00|x|u\{0*)75)|\\(?:u00|x|u\{0*)(?:3[fF]|26)\}?[u\\]/;

/** True of every source whose menu has a function to call, and of some others. */
export function menuMayHaveCode(source: string): boolean {
  return source.includes('exportMenu') && /\b(?:generate|onImport|guard)\b/.test(source);
}

/** The index of the `?` or `&` that starts a specifier's spec, or -1. */
export function specStart(specifier: string): number {
  const query = specifier.indexOf('?');
  if (query === -1 || /^data:/i.test(specifier)) return -1;
  USE.lastIndex = query;
  let match = USE.exec(specifier);
  // A later `?` is part of a value.
  while (match && match.index > query && specifier[match.index] === '?') match = USE.exec(specifier);
  if (!match) return -1;
  // A `#` in first place is an alias; anywhere else it starts the fragment, which is no query.
  const fragment = specifier.indexOf('#', 1);
  return fragment !== -1 && fragment < match.index ? -1 : match.index;
}

export function hasSpec(specifier: string): boolean {
  return specStart(specifier) !== -1;
}
