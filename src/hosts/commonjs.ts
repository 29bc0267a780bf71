// The names of CommonJS, by the library that Node used up to release 22.
import { createRequire } from 'node:module';
import { extname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { CommonJSNames } from '../compiler/host.js';
import { pathOf, readURL } from './files.js';

export function lexCommonJSNames(start: string, text: string): CommonJSNames {
  const names = new Set<string>();
  const sources = new Map([[start, text]]);
  for (const [url, source] of sources) {
    const { exports, reexports } = lexCommonJS(source);
    for (const name of exports) names.add(name);
    for (const specifier of reexports) {
      const next = resolveReexport(specifier, url);
      if (next && !sources.has(next)) sources.set(next, readURL(next) ?? '');
    }
  }
  return { names, files: [...sources.keys()] };
}

function lexCommonJS(source: string): { exports: string[]; reexports: string[] } {
  const { parse } = require('cjs-module-lexer') as typeof import('cjs-module-lexer');
  try {
    return parse(source);
  } catch {
    // Node, too, takes a file that cannot be lexed for one without names.
    return { exports: [], reexports: [] };
  }
}

/** Like Node, follows only what `require` would run as JavaScript: no built-in, JSON or add-on. */
function resolveReexport(specifier: string, parentURL: string): string | undefined {
  try {
    const path = createRequire(pathOf(parentURL) ?? parentURL).resolve(specifier);
    return isAbsolute(path) && !['.json', '.node'].includes(extname(path)) ? pathToFileURL(path).href : undefined;
  } catch {
    return undefined;
  }
}
