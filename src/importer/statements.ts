import type { StaticImport } from 'es-module-lexer';
import { cookIdentifier, isStatic, type Lexed } from '../exports/lex.js';
import type { Attributes } from '../host.js';
import type { Ask } from '../plan/choose.js';
import { findSpec, type Located } from '../spec/alias.js';

/** One name in a statement's braces, or its default import. */
export interface Take {
  name: string;
  /** What the importer calls it, as written. */
  local: string;
}

/** What a statement says before its specifier. */
interface Clause {
  keyword: 'import' | 'export';
  takes: Take[];
  /** Names marked `type`. They do not exist at run time. */
  types: Take[];
  /** The name after `* as`, as written. */
  namespace?: string | undefined;
  /** `export *`. */
  star: boolean;
  bare: boolean;
}

/** A static `import` or `export ... from` whose specifier has a spec. */
export interface Statement extends Clause {
  /** The specifier in the source: an alias, where `located` is what that stands for. */
  written: string;
  located: Located;
  attributes: Attributes;
  typeOnly: boolean;
  start: number;
  /** The offset of the specifier's opening quote. */
  quote: number;
}

const clauses = new Map<string, Clause>();

const TOKEN =
  /\/\/[^\n\r\u2028\u2029]*|\/\*[^]*?\*\/|"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|(?:\\u\{\w+\}|[^\s{},*"'/])+|\S/g;
const ESCAPE = /\\(?:u\{([\da-f]+)\}|u([\da-f]{4})|x([\da-f]{2})|(\r\n|[\n\r\u2028\u2029])|([^]))/gi;
const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', v: '\v', 0: '\0' };

function cookName(token: string): string {
  if (!/^["']/.test(token)) return cookIdentifier(token);
  return token
    .slice(1, -1)
    .replace(ESCAPE, (_, long?: string, short?: string, byte?: string, _break?: string, other = '') => {
      const hex = long ?? short ?? byte;
      return hex ? String.fromCodePoint(parseInt(hex, 16)) : (CONTROLS[other] ?? other);
    });
}

export function findStatements(
  source: string,
  [imports]: Lexed,
  url: string,
  conditions: readonly string[],
): Statement[] {
  const statements: Statement[] = [];
  for (const entry of imports) {
    if (!isStatic(entry)) continue;
    const located = findSpec(entry.specifier, url, conditions);
    if (located) statements.push(readStatement(source, entry, located));
  }
  return statements;
}

function readStatement(source: string, entry: StaticImport, located: Located): Statement {
  const quote = entry.start - 1;
  const text = source.slice(entry.importStart, quote);
  let clause = clauses.get(text);
  if (!clause) clauses.set(text, (clause = readClause(text, entry)));
  const { keyword, takes, types, namespace, star, bare } = clause;
  const { specifier: written, typeOnly, importStart: start } = entry;
  const attributes = entry.attributes ? Object.fromEntries(entry.attributes) : {};
  return { keyword, takes, types, namespace, star, bare, written, located, attributes, typeOnly, start, quote };
}

/** The lexer says where a statement is, but not which names it takes. */
function readClause(text: string, entry: StaticImport): Clause {
  const tokens = (text.match(TOKEN) ?? []).filter((token) => token[0] !== '/');
  const keyword = tokens[0] === 'export' ? 'export' : 'import';
  const statement: Clause = { keyword, takes: [], types: [], star: false, bare: tokens.length === 1 };
  // What is left lies between the keyword, with its `type` or `defer`, and `from`.
  const clause = tokens.slice(entry.typeOnly || entry.phase ? 2 : 1, -1);
  const take = (name: string, local: string, isType: boolean): void => {
    (isType || entry.typeOnly ? statement.types : statement.takes).push({ name, local });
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
      if (inBraces) take(cookName(words[(words.length + 1) % 2] ?? ''), local, words.length % 2 === 0);
      else if (local === '*') statement.star = true;
      else if (words[0] === '*') statement.namespace = local;
      else take('default', local, false);
      words = [];
    }
  }
  return statement;
}

/** What several statements with one specifier take between them. */
export function askOf(statements: readonly Statement[]): Ask {
  const names = new Set<string>();
  let rest: Ask['rest'] = 'none';
  for (const { takes, star, bare, namespace } of statements) {
    for (const { name } of takes) names.add(name);
    if (star || bare) rest = 'all';
    else if (namespace !== undefined && rest === 'none') rest = 'namespace';
  }
  return { names: [...names], rest };
}
