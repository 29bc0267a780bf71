// The runtime that generated modules import is loaded by Node, unlike the rest of importspec. The hooks answer for its
// files themselves, so that no other loader sees them.
import { OWN_CODE, ownPath } from '../src/base/own-files.js';
import { extensionOf } from '../src/base/urls.js';
import { Disk } from '../src/disk/disk.js';
import { fileURL } from '../src/disk/files.js';
import type { LoadResult, ResolveResult } from './types.js';

const OWN_FOLDER = ownPath('dist');

const formatOf = (url: string): string => (extensionOf(url) === '.mjs' ? 'module' : 'commonjs');

function ownURLOf(specifier: string, parentURL: string): string | undefined {
  if (specifier.startsWith(OWN_CODE)) return specifier;
  if (specifier.startsWith(OWN_FOLDER) && specifier.endsWith('.cjs')) return fileURL(specifier);
  return parentURL.startsWith(OWN_CODE) && specifier.startsWith('./') ? OWN_CODE + specifier.slice(2) : undefined;
}

export function resolveOwnFile(specifier: string, parentURL: string): ResolveResult | undefined {
  const url = ownURLOf(specifier, parentURL);
  return url === undefined ? undefined : { url, format: formatOf(url), shortCircuit: true };
}

/** Undefined for any other file, and for one that only another loader can read, as in one of Yarn's archives. */
export function loadOwnFile(disk: Disk, url: string): LoadResult | undefined {
  const source = url.startsWith(OWN_CODE) ? disk.read(url) : undefined;
  return source === undefined ? undefined : { format: formatOf(url), source, shortCircuit: true };
}
