import { createRequire } from 'node:module';
import { extname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { pathOf } from '../files.js';
import type { Host } from '../host.js';
import type { Module } from './types.js';

const lexed = new WeakMap<Module, Set<string>>();

/** The names that Node's lexer sees in a CommonJS module and in those that it re-exports. */
export function commonJSNames(host: Host, module: Module): Set<string> {
  let names = lexed.get(module);
  if (names) return names;
  names = new Set();
  const sources = new Map([[module.url, module.source]]);
  for (const [url, source] of sources) {
    const { exports, reexports } = lexCommonJS(source);
    for (const name of exports) names.add(name);
    for (const specifier of reexports) {
      const next = resolveReexport(specifier, url);
      if (next && !sources.has(next)) sources.set(next, host.peek(next) ?? '');
    }
  }
  lexed.set(module, names);
  return names;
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
