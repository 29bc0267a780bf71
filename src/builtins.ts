/** The named exports of a built-in: Node makes them from the keys of what `require` gives. */
export function builtinNames(url: string): string[] {
  return Object.keys(require(url) as object);
}
