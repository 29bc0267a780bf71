// Which exports of a TypeScript file are types alone. tsc knows, and drops their imports and re-exports.
import { runSync } from '../base/task.js';
import { isTypeScript } from '../base/urls.js';
import type { Resolved } from '../compiler/host.js';
import { keyName, parse, type Node, type Program } from '../exports/ast.js';
import { computeOnce } from '../exports/cache.js';
import { patternNames } from '../exports/scope.js';
import type { Context } from '../exports/types.js';
import { findSpec } from '../spec/alias.js';
import { specStart } from '../spec/detect.js';

/** `erased` is declared as a value that the file does not have when it runs, such as a `declare class`; `inlined` is a const enum. */
export type Meaning = 'type' | 'erased' | 'inlined' | 'enum' | 'value';

export const isValue = (meaning: Meaning): boolean => meaning === 'value' || meaning === 'enum';

interface Table {
  own: Map<string, Meaning>;
  forwards: Map<string, { from: string; name: string; isType: boolean }>;
  stars: Array<{ from: string; isType: boolean }>;
}

const isTypeLink = (node: object): boolean =>
  ('importKind' in node && node.importKind === 'type') || ('exportKind' in node && node.exportKind === 'type');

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
  for (const statement of body) {
    const node = (('declaration' in statement && statement.declaration) || statement) as Node;
    for (const name of namesOf(node)) {
      declare(locals, name, meaningOf(node));
      if (statement.type === 'ExportNamedDeclaration') declare(table, name, meaningOf(node));
    }
    if (statement.type === 'ExportDefaultDeclaration') declare(table, 'default', meaningOf(node));
    for (const each of statement.type === 'ImportDeclaration' ? statement.specifiers : []) {
      const [from, isType] = [
        (statement as { source: { value: string } }).source.value,
        isTypeLink(statement) || isTypeLink(each),
      ];
      const name = each.type === 'ImportSpecifier' ? (keyName(each.imported) ?? '') : 'default';
      if (each.type === 'ImportNamespaceSpecifier') locals.own.set(each.local.name, isType ? 'type' : 'value');
      else locals.forwards.set(each.local.name, { from, name, isType });
    }
  }
  for (const statement of body) {
    if (statement.type === 'ExportAllDeclaration') {
      const isType = isTypeLink(statement);
      if (statement.exported) table.own.set(keyName(statement.exported) ?? '', isType ? 'type' : 'value');
      else table.stars.push({ from: statement.source.value, isType });
    }
    for (const each of statement.type === 'ExportNamedDeclaration' ? statement.specifiers : []) {
      const [as, name] = [keyName(each.exported) ?? '', keyName(each.local) ?? ''];
      const isType = isTypeLink(statement) || isTypeLink(each);
      const from = (statement as { source: { value: string } | null }).source?.value;
      const forward = from === undefined ? locals.forwards.get(name) : { from, name, isType };
      if (forward && !isType) table.forwards.set(as, forward);
      else table.own.set(as, isType ? 'type' : (locals.own.get(name) ?? 'value'));
    }
  }
  return table;
}

function tableAt(context: Context, url: string): Table | undefined {
  return computeOnce(context, 'type exports', url, () => {
    const source = isTypeScript(url) ? context.host.peek(url) : undefined;
    const parsed = source === undefined ? undefined : runSync(parse(context.host, url, source, true));
    return parsed && !parsed.error ? tableOf(parsed.program) : undefined;
  });
}

/** A spec never renames a type, and hands each on. */
function follow({ host }: Context, specifier: string, url: string): string | undefined {
  const { specifier: text, base } = findSpec(specifier, url, host) ?? { specifier, base: url };
  try {
    return (host.resolve(specStart(text) === -1 ? text : text.slice(0, specStart(text)), base, {}) as Resolved).url;
  } catch {
    return undefined;
  }
}

/** Undefined for a name that no TypeScript source shows. */
export function meaningOfExport(context: Context, start: string, wanted: string): Meaning | undefined {
  const seen = new Set<string>();
  const pending = [{ url: start as string | undefined, name: wanted, isType: false }];
  for (const { url, name, isType } of pending) {
    const table =
      url === undefined || seen.size === seen.add(`${name}\0${url}`).size ? undefined : tableAt(context, url);
    if (!table || url === undefined) continue;
    const own = table.own.get(name);
    const forward = table.forwards.get(name);
    if (own) return isType ? 'type' : own;
    if (forward?.isType) return 'type';
    for (const next of forward ? [forward] : name === 'default' ? [] : table.stars) {
      pending.push({
        url: follow(context, next.from, url),
        name: forward?.name ?? name,
        isType: isType || next.isType,
      });
    }
  }
  return undefined;
}
