/** What a registered loader offers to the library, which may belong to another installed copy. */
export interface Registration {
  /** A URL that resolves to what `specifier` would in `parentURL`. */
  onBehalfURL(specifier: string, parentURL: string): string;
}

const KEY = Symbol.for('importspec.loader');

export function registeredLoader(): Registration | undefined {
  return (process as { [KEY]?: Registration })[KEY];
}

export function announceLoader(registration: Registration): void {
  Object.defineProperty(process, KEY, { value: registration });
}
