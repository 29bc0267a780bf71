import type { parse, StaticImport } from 'es-module-lexer';
import { emptyModule, type Module, type Request } from './types.js';

export type Lexed = ReturnType<typeof parse>;

const COMMENT = /\/\*(?:[^*]|\*(?!\/))*\*\/|\/\/.*(?!.)/g;
const QUOTED_NAME = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/;
const BRACES = `\\{(?:[^'"/}]|${COMMENT.source}|${QUOTED_NAME.source})*\\}`;
const IMPORT_CLAUSE = new RegExp(`\\bimport\\b(?:[^'"/;({]|${COMMENT.source}|${BRACES})*`, 'g');

let lexer: typeof parse | undefined;

/** Undefined when the source cannot be lexed. */
export function lex(source: string): Lexed | undefined {
  // Without WebAssembly (`--jitless`) the lexer's asm.js build does the same work.
  lexer ??= (
    require('WebAssembly' in globalThis ? 'es-module-lexer' : 'es-module-lexer/js') as typeof import('es-module-lexer')
  ).parse;
  // The lexer takes a quote in a shebang, or in a comment before `from`, for the start of a string.
  const text = source.startsWith('#!') ? `//${source.slice(2)}` : source;
  const unquote = (clause: string): string => clause.replace(COMMENT, (comment) => comment.replace(/['"]/g, ' '));
  return attempt(lexer, text) ?? attempt(lexer, text.replace(IMPORT_CLAUSE, unquote));
}

function attempt(read: typeof parse, source: string): Lexed | undefined {
  try {
    return read(source);
  } catch {
    return undefined;
  }
}

export function isStatic(entry: Lexed[0][number]): entry is StaticImport {
  return entry.type === 'static' || entry.type === 'reexport-star';
}

/** The lexer leaves escapes in identifiers as they were written. */
export function cookIdentifier(raw: string): string {
  if (!raw.includes('\\')) return raw;
  return raw.replace(/\\u\{([\da-f]+)\}|\\u([\da-f]{4})/gi, (_, long?: string, short?: string) =>
    String.fromCodePoint(parseInt(long ?? short ?? '', 16)),
  );
}

export function describeESM(url: string, source: string, [imports, exports, facade]: Lexed): Module {
  const module = emptyModule(url, 'module', source);
  module.esmSyntax = true;
  const requests = imports.map((entry): Request | undefined => {
    if (!isStatic(entry) || entry.typeOnly || entry.phase === 'source') return undefined;
    return { specifier: entry.specifier, attributes: Object.fromEntries(entry.attributes ?? []), bare: true };
  });
  for (const entry of exports) {
    if (entry.typeOnly) continue;
    const request = entry.type === 'direct' ? undefined : requests[entry.importIndex];
    if (request) request.bare = false;
    if (entry.type === 'reexport-all') {
      if (request) module.stars.push(request);
      continue;
    }
    const name = /["']/.test(source.charAt(entry.start)) ? entry.name : cookIdentifier(entry.name);
    if (entry.type === 'direct') module.locals.set(name, cookIdentifier(entry.localName ?? '*default*'));
    else if (request) module.forwards.set(name, { request, name: entry.importName });
    else module.locals.set(name, name);
  }
  module.requests = requests.filter((request) => request !== undefined);
  module.facade = facade && module.locals.size === 0 && !imports.some((entry) => entry.type === 'dynamic');
  return module;
}
