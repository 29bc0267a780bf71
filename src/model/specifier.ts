// The key may be percent-encoded like any other part of the query.
const USE = /[?&](?:u|%75)(?:s|%73)(?:e|%65)(?=[=&#]|$)/g;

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

/** The specifier that imports the same as another, but at first use. */
export function lazySpecifier(specifier: string): string {
  return `${specifier}${hasSpec(specifier) ? '' : specifier.includes('?') ? '&use' : '?use'}&lazy`;
}

/** A specifier without its spec. The spec is cut off, not parsed, so it may be malformed. */
export function withoutSpec(specifier: string): string {
  return hasSpec(specifier) ? specifier.slice(0, specStart(specifier)) : specifier;
}
