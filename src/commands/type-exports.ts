// Which exports of a TypeScript file are types alone. tsc knows, and drops their imports and re-exports.
import { addIfNew } from '../base/collections.js';
import { isTypeScript } from '../base/urls.js';
import { Queries } from '../compiler/index.js';
import { findSpec, withoutSpec, type Resolved } from '../model/index.js';
import { importedName, isTypeOnly, keyName, patternNames, type Node, type Program } from '../syntax/index.js';

/** `erased` is declared as a value that the file does not have when it runs, such as a `declare class`; `inlined` is a const enum. */
export type Meaning = 'type' | 'erased' | 'inlined' | 'enum' | 'value';

export const isValue = (meaning: Meaning): boolean => meaning === 'value' || meaning === 'enum';

interface Table {
  own: Map<string, Meaning>;
  forwards: Map<string, { from: string; name: string; isType: boolean }>;
  stars: Array<{ from: string; isType: boolean }>;
}

function meaningOf(node: Node): Meaning {
  if (node.type === 'TSInterfaceDeclaration' || node.type === 'TSTypeAliasDeclaration') return 'type';
  if (node.type === 'TSModuleDeclaration' && node.body?.type === 'TSModuleBlock') {
    const inner = node.body.body.map((each) => ('declaration' in each && each.declaration) || each);
    if (inner.every((each) => meaningOf(each as Node) === 'type')) return 'type';
  }
  if (node.type === 'TSEnumDeclaration' && node.const) return 'inlined';
  if ('declare' in node && node.declare) return 'erased';
  return node.type === 'TSEnumDeclaration' ? 'enum' : 'value';
}

function namesOf(node: Node): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => patternNames(id));
  return 'id' in node && node.id?.type === 'Identifier' ? [node.id.name] : [];
}

function tableOf({ body }: Program): Table {
  const table: Table = { own: new Map(), forwards: new Map(), stars: [] };
  const locals: Table = { own: new Map(), forwards: new Map(), stars: [] };
  const declare = ({ own }: Table, name: string, meaning: Meaning): unknown =>
    !isValue(own.get(name) ?? 'type') && (meaning !== 'type' || !own.has(name)) && own.set(name, meaning);
  const link = ({ own, forwards }: Table, as: string, name: string | null, from: string, isType: boolean): unknown =>
    name === null || isType ? own.set(as, isType ? 'type' : 'value') : forwards.set(as, { from, name, isType });
  const listed: Array<[as: string, local: string]> = [];
  for (const statement of body) {
    const node = (('declaration' in statement && statement.declaration) || statement) as Node;
    const from = 'source' in statement ? statement.source?.value : undefined;
    for (const name of namesOf(node)) {
      declare(locals, name, meaningOf(node));
      if (statement.type === 'ExportNamedDeclaration') declare(table, name, meaningOf(node));
    }
    if (statement.type === 'ExportDefaultDeclaration') declare(table, 'default', meaningOf(node));
    if (statement.type === 'ExportAllDeclaration' && from !== undefined) {
      if (statement.exported) link(table, keyName(statement.exported) ?? '', null, from, isTypeOnly(statement));
      else table.stars.push({ from, isType: isTypeOnly(statement) });
    }
    if ('specifiers' in statement) {
      for (const each of statement.specifiers) {
        const local = keyName(each.local) ?? '';
        const isType = isTypeOnly(statement) || isTypeOnly(each);
        if (each.type !== 'ExportSpecifier') link(locals, local, importedName(each), from ?? '', isType);
        else if (from === undefined && !isType) listed.push([keyName(each.exported) ?? '', local]);
        else link(table, keyName(each.exported) ?? '', local, from ?? '', isType);
      }
    }
  }
  for (const [as, local] of listed) {
    const forward = locals.forwards.get(local);
    if (forward) table.forwards.set(as, forward);
    else table.own.set(as, locals.own.get(local) ?? 'value');
  }
  return table;
}

const tables = new WeakMap<Program, Table>();

function tableAt(queries: Queries, url: string): Table | undefined {
  const program = isTypeScript(url) ? queries.programAt(url) : undefined;
  if (program && !tables.has(program)) tables.set(program, tableOf(program));
  return program && tables.get(program);
}

/** A spec never renames a type, and hands each on. */
function follow({ host }: Queries, specifier: string, url: string): string | undefined {
  const { specifier: text, base } = findSpec(specifier, url, host) ?? { specifier, base: url };
  try {
    return (host.resolve(withoutSpec(text), base, {}) as Resolved).url;
  } catch {
    // The resolver throws for a specifier that leads nowhere.
    return undefined;
  }
}

/** The exports of a TypeScript file, and of those behind its stars, that are types alone. */
export function typeNamesOf(queries: Queries, start: string): string[] {
  const urls = new Set<string | undefined>([start]);
  const names = new Set<string>();
  for (const url of urls) {
    const table = url === undefined ? undefined : tableAt(queries, url);
    if (!table || url === undefined) continue;
    for (const name of [...table.own.keys(), ...table.forwards.keys()]) names.add(name);
    for (const { from } of table.stars) urls.add(follow(queries, from, url));
  }
  return [...names].filter((name) => name !== 'default' && meaningOfExport(queries, start, name) === 'type');
}

/** Undefined for a name that no TypeScript source shows. */
export function meaningOfExport(queries: Queries, start: string, wanted: string): Meaning | undefined {
  const seen = new Set<string>();
  const pending = [{ url: start as string | undefined, name: wanted, isType: false }];
  for (const { url, name, isType } of pending) {
    const table = url === undefined || !addIfNew(seen, `${name}\0${url}`) ? undefined : tableAt(queries, url);
    if (!table || url === undefined) continue;
    const own = table.own.get(name);
    const forward = table.forwards.get(name);
    if (own) return isType ? 'type' : own;
    for (const next of forward ? [forward] : name === 'default' ? [] : table.stars) {
      pending.push({
        url: follow(queries, next.from, url),
        name: forward?.name ?? name,
        isType: isType || next.isType,
      });
    }
  }
  return undefined;
}
