// Finds where in the sources a name is defined: an export, a generator or a method. Nothing runs, so it is a best guess
// for a value that is computed.
import type { Queries } from '../compiler/index.js';
import { withoutSpec, type Module, type Resolved } from '../model/index.js';
import {
  dottedName,
  importedName,
  isClass,
  isFunction,
  keyName,
  scopesOf,
  textOf,
  unwrap,
  walk,
} from '../syntax/index.js';
import type { Node, Program } from '../syntax/index.js';

export interface Span {
  start: number;
  end: number;
}

/** A part of a file. */
export interface Place extends Span {
  url: string;
}

/** Where a name gets its value, with the code that gives it that. */
interface Definition {
  url: string;
  program: Program;
  name: Span;
  value: Node;
}

export const placeIn = (url: string, { start, end }: Span): Place => ({ url, start, end });

/** The last assignment to one of some dotted names, as CommonJS makes its exports. */
function assignmentTo(
  program: Program,
  names: readonly string[],
): Extract<Node, { type: 'AssignmentExpression' }> | undefined {
  let found: Extract<Node, { type: 'AssignmentExpression' }> | undefined;
  walk(program, (node) => {
    if (node.type === 'AssignmentExpression' && names.includes(dottedName(node.left) ?? '')) found = node;
    return !isFunction(node);
  });
  return found;
}

function definitionInScript(url: string, program: Program, name: string): Definition | undefined {
  const whole = assignmentTo(program, ['module.exports']);
  const object = whole?.right.type === 'ObjectExpression' && name !== 'default' ? whole.right : undefined;
  const property = object?.properties.findLast((each) => each.type === 'Property' && keyName(each.key) === name);
  if (property?.type === 'Property') return { url, program, name: property.key, value: property.value };
  const own =
    assignmentTo(program, [`exports.${name}`, `module.exports.${name}`]) ?? (name === 'default' ? whole : undefined);
  const left = own?.left.type === 'MemberExpression' ? own.left.property : undefined;
  return own && left && { url, program, name: left, value: own.right };
}

function definitionOfVariable(url: string, program: Program, local: string): Definition | undefined {
  const node = scopesOf(program).topLevel.get(local)?.declarations[0];
  if (!node) return undefined;
  const value = node.type === 'VariableDeclarator' && node.init ? node.init : node;
  return { url, program, name: 'id' in node && node.id ? spanOfName(node.id, local) : node, value };
}

/** The node of a variable's name includes its type. */
function spanOfName(node: Node, name: string): Span {
  return node.type === 'Identifier' ? { start: node.start, end: node.start + name.length } : node;
}

function definitionOfExport(queries: Queries, start: Module, exported: string): Definition | undefined {
  const { module, name } = queries.originOfExport(start, exported) ?? { module: start, name: exported };
  const { url } = module;
  const program = module.format === 'json' ? undefined : queries.programAt(url);
  if (!program) return undefined;
  if (!module.esmSyntax) return definitionInScript(url, program, name);
  const variable = definitionOfVariable(url, program, module.locals.get(name) ?? name);
  const unnamed = name === 'default' && program.body.find((node) => node.type === 'ExportDefaultDeclaration');
  return variable ?? (unnamed ? { url, program, name: unnamed, value: unnamed.declaration } : undefined);
}

/** The start of the module stands in where the source does not show the export. Undefined for a built-in. */
export function placeOfExport(queries: Queries, module: Module, name: string): Place | undefined {
  const found = definitionOfExport(queries, module, name);
  if (found) return placeIn(found.url, found.name);
  return module.url.startsWith('file:') ? { url: module.url, start: 0, end: 0 } : undefined;
}

/** The key at a path in a module's menu, such as `generate` and a name. */
export function placeInMenu(queries: Queries, module: Module, path: readonly string[]): Place | undefined {
  const menu = queries.menuSourceOf(module);
  let found: { key: Node; value: Node } | undefined = menu && { key: menu.root, value: menu.root };
  for (const key of path) found = found && menu?.properties(found.value, key).get(key);
  return menu && found && placeIn(menu.url, found.key);
}

/** Follows a variable of a file to its value, also through an import or a `require`. */
function follow(queries: Queries, { url, program }: Definition, local: string): Definition | undefined {
  const own = definitionOfVariable(url, program, local);
  const statement = program.body.find(
    (node) => node.type === 'ImportDeclaration' && node.specifiers.some((each) => each === own?.value),
  );
  const call =
    own?.value.type === 'CallExpression' && dottedName(own.value.callee) === 'require' ? own.value : undefined;
  const request = statement?.type === 'ImportDeclaration' ? statement.source : call?.arguments[0];
  const specifier = request && textOf(request);
  if (!own || specifier === undefined) return own;
  try {
    const module = queries.moduleAt((queries.host.resolve(withoutSpec(specifier), url, {}) as Resolved).url);
    return definitionOfExport(queries, module, call ? 'default' : (importedName(own.value) ?? 'default'));
  } catch {
    // The import leads nowhere, or to a file that cannot be read.
    return undefined;
  }
}

/** The keys of the methods that a class or an object literal has itself. */
function keysOfMethods(value: Node): Node[] {
  const members: Node[] = isClass(value) ? value.body.body : value.type === 'ObjectExpression' ? value.properties : [];
  return members.flatMap((member) => {
    if (
      !('computed' in member && 'key' in member && 'value' in member) ||
      member.computed ||
      ('static' in member && member.static)
    ) {
      return [];
    }
    const isAccessor = 'kind' in member && member.kind !== 'method' && member.kind !== 'init';
    const code = member.value ? unwrap(member.value as Node) : undefined;
    const isPrivate = 'accessibility' in member && (member.accessibility ?? 'public') !== 'public';
    return code && (isFunction(code) || code.type === 'Identifier') && !isAccessor && !isPrivate ? member.key : [];
  });
}

/** The keys in assignments such as `Parser.prototype.parse = ...`. */
function keysOnPrototype(program: Program, name: string): Node[] {
  return program.body.flatMap((node) => {
    const assignment = node.type === 'ExpressionStatement' ? node.expression : undefined;
    const left = assignment?.type === 'AssignmentExpression' ? assignment.left : undefined;
    return left?.type === 'MemberExpression' && dottedName(left.object) === `${name}.prototype` ? left.property : [];
  });
}

/** The expressions from which a value gets more methods: its parent, its class, or what a factory returns. */
function sourcesOfMethods(value: Node): Node[] {
  if (isClass(value)) return value.superClass ? [value.superClass] : [];
  if (value.type === 'NewExpression' || value.type === 'CallExpression') return [value.callee];
  const body = isFunction(value) && 'body' in value ? (value.body as Node | null) : null;
  if (body?.type !== 'BlockStatement') return body ? [body] : [];
  return body.body.flatMap((node) => (node.type === 'ReturnStatement' && node.argument ? node.argument : []));
}

/** The methods that the source shows of an exported object, or of what an exported class or factory makes. */
export function placesOfMethods(queries: Queries, module: Module, holder: string): Map<string, Place> {
  const methods = new Map<string, Place>();
  const seen = new Set<Node>();
  const pending = [definitionOfExport(queries, module, holder)];
  for (const definition of pending) {
    if (!definition || seen.has(definition.value)) continue;
    seen.add(definition.value);
    const value = unwrap(definition.value);
    if (value.type === 'Identifier') pending.push(follow(queries, definition, value.name));
    const named = value.type === 'FunctionDeclaration' ? value.id?.name : undefined;
    for (const key of [...keysOfMethods(value), ...(named ? keysOnPrototype(definition.program, named) : [])]) {
      const name = keyName(key);
      if (name !== undefined && !methods.has(name)) methods.set(name, placeIn(definition.url, key));
    }
    pending.push(...sourcesOfMethods(value).map((next) => ({ ...definition, value: next })));
  }
  return methods;
}
