import { hasSpec } from '../spec/detect.js';

/** The specifier that imports the same as another, but at first use. */
export function lazySpecifier(specifier: string): string {
  return `${specifier}${hasSpec(specifier) ? '' : specifier.includes('?') ? '&use' : '?use'}&lazy`;
}
