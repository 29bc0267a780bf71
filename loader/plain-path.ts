import { existsSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { pathOf } from '../src/hosts/files.js';
import { specStart } from '../src/spec/detect.js';

/** `require` takes paths, not URLs, and a file or a folder may have "?use" in its name. */
export function isPlainPath(specifier: string, parentURL: string): boolean {
  const start = specStart(specifier);
  if (start === -1 || !(isAbsolute(specifier) || specifier.startsWith('.'))) return false;
  const end = specifier.indexOf('/', start);
  return existsSync(resolve(dirname(pathOf(parentURL) ?? '.'), end === -1 ? specifier : specifier.slice(0, end)));
}
