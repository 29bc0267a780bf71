import type { parse as runLexer } from 'es-module-lexer';
import type { Task } from '../base/task.js';
import { extensionOf, isTypeScript } from '../base/urls.js';
import type { Host } from '../compiler/host.js';
import { parse } from './ast.js';
import { outlineOf, type Outline, type StaticImport } from './outline.js';
import { emptyModule, type Module, type Request } from './types.js';

let lexer: typeof runLexer | undefined;

/** Undefined when the lexer fails, as it does on some valid files. */
export function lex(source: string): Outline | undefined {
  // Without WebAssembly (`--jitless`) the lexer's asm.js build does the same work.
  lexer ??= (
    require('WebAssembly' in globalThis ? 'es-module-lexer' : 'es-module-lexer/js') as typeof import('es-module-lexer')
  ).parse;
  try {
    // The lexer takes a quote in a shebang for the start of a string.
    const [imports, exports, facade, esmSyntax] = lexer(source.startsWith('#!') ? `//${source.slice(2)}` : source);
    return { imports, exports, facade, esmSyntax };
  } catch {
    return undefined;
  }
}

/** The lexer may take the text in an element for code, and the types in a declaration for names. */
export function mayMisleadLexer(url: string, source: string): boolean {
  if (/^\.[jt]sx$/.test(extensionOf(url)) && /<\/|\/>/.test(source)) return true;
  return isTypeScript(url) && /\bexport\s+(?:const|let|var|namespace|module|import)\b/.test(source);
}

/** A file's imports and exports, by the lexer where that is sure to be right. Undefined for a syntax error. */
export function* readOutline(host: Host, url: string, source: string): Task<Outline | undefined> {
  const lexed = mayMisleadLexer(url, source) ? undefined : lex(source);
  if (lexed) return lexed;
  const parsed = yield* parse(host, url, source, true);
  return parsed.error ? undefined : outlineOf(parsed.program, source);
}

export function isStatic(entry: Outline['imports'][number]): entry is StaticImport {
  return entry.type === 'static' || entry.type === 'reexport-star';
}

/** The lexer leaves escapes in identifiers as they were written. */
export function cookIdentifier(raw: string): string {
  if (!raw.includes('\\')) return raw;
  return raw.replace(/\\u\{([\da-f]+)\}|\\u([\da-f]{4})/gi, (_, long?: string, short?: string) =>
    String.fromCodePoint(parseInt(long ?? short ?? '', 16)),
  );
}

export function describeESM(url: string, source: string, { imports, exports, facade }: Outline): Module {
  const module = emptyModule(url, 'module', source);
  module.esmSyntax = true;
  const requests = imports.map((entry): Request | undefined => {
    if (!isStatic(entry) || entry.typeOnly || entry.phase) return undefined;
    const attributes = entry.attributes ? Object.fromEntries(entry.attributes) : {};
    return { specifier: entry.specifier, attributes, bare: true };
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
  module.facade = facade && module.locals.size === 0 && imports.every((entry) => isStatic(entry) && !entry.phase);
  return module;
}
