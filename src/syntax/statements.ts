// Reads the import and re-export statements of a file.
import { getOrMake } from '../base/collections.js';
import type { Attributes } from '../base/urls.js';
import type { StaticImport, WantedNames } from '../model/index.js';
import { cookIdentifier } from './lex.js';

/** One name in a statement's braces, or its default import. */
export interface ImportedName {
  name: string;
  /** What the importer calls it, as written. */
  local: string;
}

/** What a statement says before its specifier. */
export interface Clause {
  keyword: 'import' | 'export';
  values: ImportedName[];
  /** Names marked `type`. They do not exist at run time. */
  types: ImportedName[];
  /** The name after `* as`, as written. */
  namespace?: string | undefined;
  /** `export *`. */
  star: boolean;
  bare: boolean;
}

/** A static `import` or `export ... from`. */
export interface Statement extends Clause {
  written: string;
  attributes: Attributes;
  start: number;
  /** The offset of the specifier's opening quote. */
  quote: number;
  /** The offset of the statement's end, before any semicolon. */
  end: number;
}

const TOKEN =
  /\/\/[^\n\r\u2028\u2029]*|\/\*[^]*?\*\/|"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|(?:\\u\{\w+\}|[^\s{},*"'/])+|\S/g;
const ESCAPE = /\\(?:u\{([\da-f]+)\}|u([\da-f]{4})|x([\da-f]{2})|(\r\n|[\n\r\u2028\u2029])|([^]))/gi;
const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', v: '\v', 0: '\0' };

/** The name that an identifier or a string in a statement's braces spells. */
export function cookName(token: string): string {
  if (!/^["']/.test(token)) return cookIdentifier(token);
  return token
    .slice(1, -1)
    .replace(ESCAPE, (_, long?: string, short?: string, byte?: string, _break?: string, other = '') => {
      const hex = long ?? short ?? byte;
      return hex ? String.fromCodePoint(parseInt(hex, 16)) : (CONTROLS[other] ?? other);
    });
}

/** Many files write the same clause. `known` holds those that have been read. */
export function readStatement(source: string, entry: StaticImport, known = new Map<string, Clause>()): Statement {
  const quote = entry.start - 1;
  const text = source.slice(entry.importStart, quote);
  const clause = getOrMake(known, text, () => readClause(text, entry));
  const { keyword, values, types, namespace, star, bare } = clause;
  const { specifier: written, importStart: start, importEnd: end } = entry;
  const attributes = entry.attributes ? Object.fromEntries(entry.attributes) : {};
  return { keyword, values, types, namespace, star, bare, written, attributes, start, quote, end };
}

/** The lexer says where a statement is, but not which names it takes. */
function readClause(text: string, entry: StaticImport): Clause {
  const tokens = (text.match(TOKEN) ?? []).filter((token) => token[0] !== '/');
  const keyword = tokens[0] === 'export' ? 'export' : 'import';
  const statement: Clause = { keyword, values: [], types: [], star: false, bare: tokens.length === 1 };
  // What is left lies between the keyword, with its `type` or `defer`, and `from`.
  const clause = tokens.slice(entry.typeOnly || entry.phase ? 2 : 1, -1);
  const add = (name: string, local: string, isType: boolean): void => {
    (isType || entry.typeOnly ? statement.types : statement.values).push({ name, local });
  };
  let words: string[] = [];
  let inBraces = false;
  for (const token of [...clause, ',']) {
    if (token === '{') inBraces = true;
    else if (token !== ',' && token !== '}') words.push(token);
    else {
      const local = words.at(-1);
      if (local === undefined) continue;
      // In braces: `a` or `a as b`, after `type` when there is an even number of words.
      if (inBraces) add(cookName(words[(words.length + 1) % 2] ?? ''), local, words.length % 2 === 0);
      else if (local === '*') statement.star = true;
      else if (words[0] === '*') statement.namespace = local;
      else add('default', local, false);
      words = [];
    }
  }
  return statement;
}

/** An import as TypeScript leaves it: a name that no code uses is taken for a type. */
export function withoutUnused<T extends Clause>(statement: T, used: ReadonlySet<string>): T {
  const { keyword, values, types } = statement;
  if (keyword !== 'import') return statement;
  const unused = values.filter(({ local }) => !used.has(local));
  return { ...statement, values: values.filter(({ local }) => used.has(local)), types: [...types, ...unused] };
}

/** What several statements with one specifier want between them. */
export function wantedBy(statements: readonly Clause[]): WantedNames {
  const names = new Set<string>();
  let rest: WantedNames['rest'] = 'none';
  for (const { values, star, bare, namespace } of statements) {
    for (const { name } of values) names.add(name);
    if (star || bare) rest = 'all';
    else if (namespace !== undefined && rest === 'none') rest = 'namespace';
  }
  return { names: [...names], rest };
}
