// The names that a file takes through one spec: in braces, from a namespace, from a call, or by a bare import.
import { exportName } from '../../base/quoting.js';
import { WHOLE, type Edit } from '../../model/index.js';
import { keyName, mentions, scopesOf, unwrap, usesInTypes, walk, type Node, type Program } from '../../syntax/index.js';
import { replacing } from '../editing/edits.js';
import { rewriteUses } from '../editing/uses.js';
import type { Span } from '../places.js';
import { unlessRefused, type Offered } from './offered.js';
import type { Site } from './sites.js';

export interface Taken {
  /** The spec's final name. */
  name: string;
  /** Where the file has that name. For a name in braces, that place comes first. */
  spans: Span[];
  /** True for a name in braces that is not marked as a type. */
  isValueInBraces: boolean;
  /** The edits by which the file takes another name in its place. Undefined where no edit can do that. */
  rename(to: string): Edit[] | undefined;
}

function usesOf(program: Program, name: string): Span[] {
  const inCode = scopesOf(program)
    .usesOf(name)
    .map(({ node }) => node);
  return [...inCode, ...usesInTypes(program, name)];
}

/** Undefined where the new name is taken, or the old one is exported. */
function renameUses(program: Program, name: string, to: string): Edit[] | undefined {
  const inCode = mentions(program, to) ? undefined : rewriteUses(program, new Map([[name, to]]));
  return inCode && [...inCode, ...usesInTypes(program, name).map((node) => replacing(node, to))];
}

function inBraces(program: Program, specifier: Node, isType: boolean): Taken[] {
  if (specifier.type !== 'ImportSpecifier' && specifier.type !== 'ExportSpecifier') return [];
  const isImport = specifier.type === 'ImportSpecifier';
  const [outer, inner] = isImport ? [specifier.imported, specifier.local] : [specifier.local, specifier.exported];
  const name = keyName(outer) ?? '';
  const hasAlias = outer.start !== inner.start;
  const rename = (to: string): Edit[] => {
    const uses = isImport && !hasAlias ? renameUses(program, name, to) : undefined;
    if (hasAlias || uses) return [replacing(outer, exportName(to)), ...(uses ?? [])];
    return [replacing(outer, `${exportName(to)} as ${exportName(name)}`)];
  };
  const spans = [outer, ...(isImport && !hasAlias ? usesOf(program, name) : [])];
  const kind = isImport ? specifier.importKind : specifier.exportKind;
  return [{ name, spans, isValueInBraces: !isType && kind !== 'type', rename }];
}

function asMember(node: Node): Taken[] {
  const key =
    node.type === 'MemberExpression' ? node.property : node.type === 'TSQualifiedName' ? node.right : undefined;
  const name = key && keyName(key, 'computed' in node && node.computed);
  if (!key || name === undefined) return [];
  const span = key.type === 'Literal' ? { start: key.start + 1, end: key.end - 1 } : key;
  return [{ name, spans: [span], isValueInBraces: false, rename: (to) => [replacing(span, to)] }];
}

function inPattern(pattern: Node): Taken[] {
  return (pattern.type === 'ObjectPattern' ? pattern.properties : []).flatMap((property) => {
    const name = property.type === 'Property' ? keyName(property.key, property.computed) : undefined;
    if (property.type !== 'Property' || name === undefined) return [];
    const rename = (to: string): Edit[] => [replacing(property.key, property.shorthand ? `${to}: ${name}` : to)];
    return { name, spans: [property.key], isValueInBraces: false, rename };
  });
}

/** The function in `promise.then(function)`, with that promise. */
function thenCall(node: Node): { promise: Node; callback: Node; parameter: Node } | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
  const [callback] = node.arguments;
  const parameter = callback && 'params' in callback ? (callback.params[0] as Node | undefined) : undefined;
  if (!callback || !parameter || keyName(node.callee.property) !== 'then') return undefined;
  return { promise: node.callee.object, callback, parameter };
}

/** The names that are read from some expressions, each of which is the module's namespace or a promise of it. */
function readFrom(program: Program, isNamespace: (node: Node) => boolean): Taken[] {
  const matches = (given: Node): boolean => {
    const node = unwrap(given);
    return isNamespace(node.type === 'AwaitExpression' ? unwrap(node.argument) : node);
  };
  const receivedBy = (pattern: Node, declaration: Node): Taken[] =>
    pattern.type === 'Identifier' ? fromVariable(program, pattern.name, declaration) : inPattern(pattern);
  const taken: Taken[] = [];
  walk(program, (node) => {
    if (node.type === 'MemberExpression' && matches(node.object)) taken.push(...asMember(node));
    if (node.type === 'TSQualifiedName' && matches(node.left)) taken.push(...asMember(node));
    if (node.type === 'VariableDeclarator' && node.init && matches(node.init)) taken.push(...receivedBy(node.id, node));
    const call = thenCall(node);
    if (call && matches(call.promise)) taken.push(...receivedBy(call.parameter, call.callback));
    return true;
  });
  return taken;
}

/** `declaration` is the node that declares the variable which holds the namespace. */
function fromVariable(program: Program, name: string, declaration: Node): Taken[] {
  const inCode = scopesOf(program)
    .all()
    .filter((use) => use.name === name && use.variable?.declarations.includes(declaration));
  const nodes = new Set([...inCode.map(({ node }) => node), ...usesInTypes(program, name)]);
  return readFrom(program, (node) => nodes.has(node));
}

function byBareImport(program: Program, offered: Offered): Taken[] {
  const selected = unlessRefused(() => offered.selectAsWritten(WHOLE).selectedNames) ?? [];
  return selected.flatMap(({ as: name }) => {
    const spans = scopesOf(program).topLevel.has(name) ? [] : usesOf(program, name);
    const rename = (to: string): Edit[] | undefined => renameUses(program, name, to);
    return spans.length > 0 ? { name, spans, isValueInBraces: false, rename } : [];
  });
}

export function takenAt({ kind, file, start }: Site, offered: Offered): Taken[] {
  const { program } = file.parsed;
  if (kind !== 'import' || file.parsed.error) return [];
  const quote = start - 1;
  const statement = program.body.find((node) => 'source' in node && node.source?.start === quote);
  if (statement?.type === 'ExportNamedDeclaration') {
    return statement.specifiers.flatMap((each) => inBraces(program, each, statement.exportKind === 'type'));
  }
  if (statement?.type === 'ImportDeclaration') {
    if (statement.specifiers.length === 0) return byBareImport(program, offered);
    return statement.specifiers.flatMap((each) =>
      each.type === 'ImportNamespaceSpecifier'
        ? fromVariable(program, each.local.name, each)
        : inBraces(program, each, statement.importKind === 'type'),
    );
  }
  const isCall = (node: Node): boolean => {
    if (node.type === 'ImportExpression') return node.source.start === quote;
    return node.type === 'CallExpression' && node.arguments[0]?.start === quote;
  };
  return statement ? [] : readFrom(program, isCall).filter(({ name }) => name !== 'then');
}
