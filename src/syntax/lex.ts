import type { parse as runLexer } from 'es-module-lexer';
import { extensionOf, isTypeScript } from '../base/urls.js';
import { emptyModule, type Module, type Outline, type Request, type StaticImport } from '../model/index.js';

let lexer: typeof runLexer | undefined;

const ASSERTION = /[ \t]*assert\s*\{\s*["']?type["']?\s*:\s*["'](\w+)["']\s*,?\s*\}/y;

/** Node 20 still reads `assert { type: 'json' }`, of which the lexer knows nothing. */
const withAssertion =
  (source: string) =>
  (entry: Outline['imports'][number]): Outline['imports'][number] => {
    if (!isStatic(entry) || entry.attributes) return entry;
    ASSERTION.lastIndex = entry.importEnd;
    const [text, type = ''] = ASSERTION.exec(source) ?? [];
    return text === undefined
      ? entry
      : { ...entry, attributes: [['type', type]], importEnd: entry.importEnd + text.length };
  };

/** Undefined when the lexer fails, as it does on some valid files. */
export function lex(source: string): Outline | undefined {
  // Without WebAssembly (`--jitless`) the lexer's asm.js build does the same work.
  lexer ??= (
    require('WebAssembly' in globalThis ? 'es-module-lexer' : 'es-module-lexer/js') as typeof import('es-module-lexer')
  ).parse;
  try {
    // The lexer takes a quote in a shebang for the start of a string.
    const [imports, exports, facade, esmSyntax] = lexer(source.startsWith('#!') ? `//${source.slice(2)}` : source);
    return {
      imports: source.includes('assert') ? imports.map(withAssertion(source)) : imports,
      exports,
      facade,
      esmSyntax,
    };
  } catch {
    // The lexer throws a plain Error for a text that it cannot follow.
    return undefined;
  }
}

/** The lexer may take the text in an element for code, and the types in a declaration for names. */
export function mayMisleadLexer(url: string, source: string): boolean {
  if (/^\.[jt]sx$/.test(extensionOf(url)) && /<\/|\/>/.test(source)) return true;
  return isTypeScript(url) && /\bexport\s+(?:const|let|var|namespace|module|import)\b/.test(source);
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
  // An empty menu is how a barrel over two menus passes TypeScript, and it is no reason to run the barrel.
  if (module.locals.size === 1 && module.locals.has('exportMenu')) module.facade = isFacadeButForMenu(source);
  return module;
}

/** The offset past the closing quote of the string that opens at `offset`. */
export function endOfString(source: string, offset: number): number {
  const quote = source.charAt(offset);
  let at = offset + 1;
  while (at < source.length && source[at] !== quote) at += source[at] === '\\' ? 2 : 1;
  return at + 1;
}

export function lexCommonJS(source: string): { exports: string[]; reexports: string[] } {
  const { parse } = require('cjs-module-lexer') as typeof import('cjs-module-lexer');
  try {
    return parse(source);
  } catch {
    // Node, too, takes a file that cannot be lexed for one without names.
    return { exports: [], reexports: [] };
  }
}

/** Whether a file has nothing but imports, re-exports and `export const exportMenu = {}`. The lexer vouches for the cut. */
function isFacadeButForMenu(source: string): boolean {
  const at = lex(source)?.exports.find((entry) => entry.type === 'direct')?.start ?? 0;
  const head = /\bexport\s+const\s+$/.exec(source.slice(0, at));
  const rest = /^exportMenu\s*=\s*\{\s*\}/.exec(source.slice(at));
  const cut = head && rest ? source.slice(0, head.index) + source.slice(at + rest[0].length) : undefined;
  const outline = cut === undefined ? undefined : lex(cut);
  return outline !== undefined && describeESM('', '', outline).facade;
}
