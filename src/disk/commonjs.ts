// The names of CommonJS, by the library that Node used up to release 22.
import type { CommonJSNames } from '../model/index.js';
import { lexCommonJS } from '../syntax/index.js';
import { Disk } from './disk.js';
import { resolveRequired } from './typescript.js';

export function lexCommonJSNames(disk: Disk, start: string, text: string): CommonJSNames {
  const names = new Set<string>();
  const sources = new Map([[start, text]]);
  for (const [url, source] of sources) {
    const { exports, reexports } = lexCommonJS(source);
    for (const name of exports) names.add(name);
    for (const specifier of reexports) {
      const next = resolveRequired(disk, specifier, url)?.url;
      // Node follows only what `require` would run as JavaScript.
      if (next && !/\.(?:json|node)$/.test(next) && !sources.has(next)) sources.set(next, disk.read(next) ?? '');
    }
  }
  return { names, files: [...sources.keys()] };
}
