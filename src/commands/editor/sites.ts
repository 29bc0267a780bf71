// The places in a file that the server has something to say about: its specifiers, and the keys and lists of its menu.
import { isKind } from '../../base/errors.js';
import type { MenuSource, Queries } from '../../compiler/index.js';
import { findSpec, hasSpec, type Located } from '../../model/index.js';
import { cookName, importsAlone, lex, looseImports, textOf, endOfString, type Node } from '../../syntax/index.js';
import { Findings } from '../findings.js';
import type { Span } from '../places.js';
import { readSourceFile, type Import, type Reading, type SourceFile } from '../source-file.js';
import { partsOfList, partsOfSpecifier, type Part } from './parts.js';

/** A string in a file. Its span lies between the quotes. */
export interface Site extends Span {
  /** A `list` is an entry of a menu's `defaults`, `optional`, `guarded` or of one of its tags. */
  kind: 'import' | 'include' | 'list';
  file: SourceFile;
  /** The string's value. */
  written: string;
  parts: Part[];
  /** Undefined for a list, and for an import without a spec. */
  located: Located | undefined;
  /** Undefined for an import that is not whole yet. */
  use?: Import | undefined;
}

export type Section = 'tags' | 'params' | 'generate';

export interface MenuKey extends Span {
  section: Section;
  name: string;
  /** The whole key, with any quotes. */
  key: Node;
  value: Node;
}

export interface FileSites {
  file: SourceFile;
  queries: Queries;
  sites: Site[];
  keys: MenuKey[];
}

/** What a faulty part of a menu would give is left out, so that the rest is still served. */
function unlessFaulty<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (isKind(error, 'MENU')) return [];
    throw error;
  }
}

export function menuAt(queries: Queries, url: string): MenuSource | undefined {
  try {
    return queries.menuSourceOf(queries.moduleAt(url));
  } catch {
    // The file is missing, does not parse, or has a menu that is none. Each is reported where it is imported.
    return undefined;
  }
}

function fieldOf(menu: MenuSource, name: string): Node[] {
  return unlessFaulty(() => [menu.fields(menu.root, 'exportMenu').get(name) ?? []].flat());
}

export function keysOf(menu: MenuSource): MenuKey[] {
  return (['tags', 'params', 'generate'] as const).flatMap((section) =>
    fieldOf(menu, section)
      .flatMap((node) => unlessFaulty(() => [...menu.properties(node, section)]))
      .map(([name, { key, value }]) => {
        const inset = Number(key.type === 'Literal' && typeof key.value === 'string');
        return { section, name, key, value, start: key.start + inset, end: key.end - inset };
      }),
  );
}

/** A constant may be an entry of several lists. */
function stringsIn(menu: MenuSource, lists: readonly Node[]): Node[] {
  const entries = lists.flatMap((list) =>
    unlessFaulty(() => menu.elements(list, '').map((each) => menu.resolve(each))),
  );
  return [...new Set(entries)].filter((node) => textOf(node) !== undefined);
}

function sitesOfMenu(file: SourceFile, queries: Queries, menu: MenuSource, keys: readonly MenuKey[]): Site[] {
  const siteOf = (kind: 'list' | 'include', node: Node): Site => {
    const [start, end, written] = [node.start + 1, node.end - 1, textOf(node) ?? ''];
    const parts = (kind === 'list' ? partsOfList : partsOfSpecifier)(file.source.slice(start, end), start);
    const included = (): Located => findSpec(written, file.url, queries.host) ?? { specifier: written, base: file.url };
    return { kind, file, start, end, written, parts, located: kind === 'list' ? undefined : included() };
  };
  const tags = keys.filter(({ section }) => section === 'tags').map(({ value }) => value);
  const lists = [...['defaults', 'optional', 'guarded'].flatMap((name) => fieldOf(menu, name)), ...tags];
  return [
    ...stringsIn(menu, lists).map((node) => siteOf('list', node)),
    ...stringsIn(menu, fieldOf(menu, 'include')).map((node) => siteOf('include', node)),
  ];
}

function sitesOfImports(file: SourceFile, queries: Queries): Site[] {
  const { source, url, imports, parsed } = file;
  const siteOf = (quote: number, afterString: number, use: Import | undefined): Site => {
    const start = quote + 1;
    const end = afterString > start && source[afterString - 1] === source[quote] ? afterString - 1 : afterString;
    const text = source.slice(start, end);
    const written = use?.written ?? cookName(`"${text}"`);
    const located = use?.located ?? (hasSpec(written) ? findSpec(written, url, queries.host) : undefined);
    return { kind: 'import', file, start, end, written, parts: partsOfSpecifier(text, start), located, use };
  };
  const unfinished = (parsed.error ? looseImports(source) : []).filter(({ quote }) =>
    imports.every(({ offset }) => offset !== quote),
  );
  return [
    ...imports.map((use) => siteOf(use.offset, endOfString(source, use.offset), use)),
    ...unfinished.map(({ quote, end }) => siteOf(quote, end, undefined)),
  ];
}

/** Reads a file as the commands do, and finds its whole import statements even where the lexer gives up on it. */
export function readLeniently(url: string, reading: Reading): SourceFile | undefined {
  const quiet = { ...reading, findings: new Findings() };
  const file = readSourceFile(url, quiet);
  if (!file?.parsed.error || lex(file.source)) return file;
  const { imports = [], outline = file.outline } = readSourceFile(url, quiet, importsAlone(file.source)) ?? {};
  return { ...file, imports, outline };
}

export function sitesOf(file: SourceFile, queries: Queries): FileSites {
  const found = file.source.includes('exportMenu') ? menuAt(queries, file.url) : undefined;
  const menu = found?.url === file.url ? found : undefined;
  const keys = menu ? keysOf(menu) : [];
  const sites = [...sitesOfImports(file, queries), ...(menu ? sitesOfMenu(file, queries, menu, keys) : [])];
  return { file, queries, sites, keys };
}
