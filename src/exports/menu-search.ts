// Finds a module's menu in its source.
import { ImportSpecError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { position } from '../base/text.js';
import { isTypeScript } from '../base/urls.js';
import { namesExport, type Module, type ModuleReader } from '../model/index.js';
import {
  dottedName,
  initialValues,
  isFunction,
  keyName,
  parseConstantAlone,
  propertiesOf,
  textOf,
  unwrap,
  walk,
} from '../syntax/index.js';
import type { Node, Program } from '../syntax/index.js';
import type { Context } from './context.js';
import { parseTarget, programOf } from './describe.js';
import { MenuSource } from './menu-source.js';
import { findTarget } from './target.js';

/** What tsx makes of a file is one line long, and errors must give the line that the author sees. */
function asWritten(host: ModuleReader, { url, source }: Module): string {
  const written = isTypeScript(url) ? host.peek(url) : undefined;
  return written?.includes('exportMenu') ? written : source;
}

/** A bundler may move a menu into a chunk, which exports it under another name or for its entry to import. */
interface Moved {
  specifier: string;
  name: string;
}

/** A menu whose data can be read without the rest of its file, as most can. Its `program` has nothing but the menu. */
export function findMenuAlone({ host }: Context, { url, source, outline }: Module): MenuSource | undefined {
  // A host that has oxc at hand parses each file in any case.
  if (!outline || host.prefersOxc || isTypeScript(url)) return undefined;
  const program = parseConstantAlone(source, outline, 'exportMenu');
  const root = program && inModule(program);
  return root && new MenuSource(url, source, program, root);
}

export function* findMenuSource(
  context: Context,
  module: Module,
  name = 'exportMenu',
  hops = 0,
): Task<MenuSource | undefined> {
  const { url, esmSyntax } = module;
  if (module.format === 'json') return undefined;
  if (esmSyntax ? !namesExport(module, name) : !module.source.includes(name)) return undefined;

  const source = asWritten(context.host, module);
  const { program } = yield* parseTarget(context.host, url, source, esmSyntax);
  const root = esmSyntax ? inModule(program, name) : inCommonJS(program, name);
  const moved = hops > 3 ? undefined : esmSyntax ? importedFrom(program, module, name) : requiredFrom(program, root);
  const chunk = moved?.specifier.startsWith('.') && (yield* findTarget(context, moved.specifier, url, {}));
  const inChunk = moved && chunk && (yield* findMenuSource(context, chunk.module, moved.name, hops + 1));
  if (inChunk) return inChunk;
  if (!root && esmSyntax) {
    const { line } = position(source, source.indexOf(name));
    const problem = `A menu belongs to its own file. Write export const exportMenu = {...} (${url}:${line}).`;
    throw new ImportSpecError('MENU', problem, { target: url });
  }
  return root && new MenuSource(url, source, program, root);
}

/** `export { exportMenu } from` is how a person hands on another file's menu, whose names are not this file's. */
function importedFrom(program: Program, { forwards }: Module, exported: string): Moved | undefined {
  const { request, name } = forwards.get(exported) ?? {};
  const isHandedOn = name === 'exportMenu' && !inModule(program, exported);
  return request && name && !isHandedOn ? { specifier: request.specifier, name } : undefined;
}

function requiredFrom(program: Program, root: Node | undefined): Moved | undefined {
  const call = root?.type === 'MemberExpression' ? variable(program, root.object) : undefined;
  const request =
    call?.type === 'CallExpression' && dottedName(call.callee) === 'require' ? call.arguments[0] : undefined;
  const specifier = request && textOf(request);
  const name = root?.type === 'MemberExpression' ? keyName(root.property, root.computed) : undefined;
  return specifier === undefined || name === undefined ? undefined : { specifier, name };
}

/** `var` counts here, because bundlers turn `const` into it. */
function variable(program: Program, node: Node): Node {
  return (node.type === 'Identifier' && initialValues(program, ['const', 'let', 'var']).get(node.name)) || node;
}

function inModule(program: Program, name = 'exportMenu'): Node | undefined {
  for (const statement of program.body) {
    if (statement.type !== 'ExportNamedDeclaration' || statement.source) continue;
    const specifier = statement.specifiers.find(({ exported }) => keyName(exported) === name);
    if (specifier) return variable(program, specifier.local);
  }
  return initialValues(program, ['const', 'let', 'var']).get(name);
}

/** What a getter gives. */
function returnedBy(code: Node | undefined): Node | undefined {
  const body = code && isFunction(code) && 'body' in code ? (code.body as Node) : undefined;
  const [first] = body?.type === 'BlockStatement' ? body.body : [];
  return first?.type === 'ReturnStatement' ? (first.argument ?? undefined) : body;
}

/** Finds the last top-level statement that gives the exports a menu, as written by hand, by tsc or by a bundler. */
function inCommonJS(program: Program, name = 'exportMenu'): Node | undefined {
  let found: Node | undefined;
  const fromObject = (object: Node, wanted = name): Node | undefined =>
    propertiesOf(unwrap(variable(program, object))).findLast(([key]) => key === wanted)?.[1];
  walk(program, (node) => {
    // esbuild lists the names for Node's lexer in code that never runs: `0 && (module.exports = { a })`.
    if (node.type === 'LogicalExpression' && node.left.type === 'Literal' && node.left.value === 0) return false;
    if (node.type === 'AssignmentExpression') {
      const assigned = dottedName(node.left)?.replace(/^module\.(?=exports\.)/, '');
      // tsc first sets every export to `void 0`, in one chain.
      const placeholder = node.right.type === 'AssignmentExpression' || node.right.type === 'UnaryExpression';
      if (assigned === `exports.${name}` && !placeholder) found = node.right;
      else if (assigned === 'module.exports') found = fromObject(node.right) ?? found;
    } else if (node.type === 'CallExpression' && node.arguments[0] && node.arguments[1]) {
      const [object, second, descriptor] = node.arguments as [Node, Node, Node?];
      const callee = dottedName(node.callee);
      const onExports = /^(?:module\.)?exports$/.test(dottedName(object) ?? '');
      const value = fromObject(second);
      // esbuild's helper takes a table of getters, and loses its name when it is minified.
      if (node.callee.type === 'Identifier' && value?.type === 'ArrowFunctionExpression') found = value.body;
      else if (callee === 'Object.assign' && onExports) found = value ?? found;
      else if (callee === 'Object.defineProperty' && onExports && descriptor && textOf(second) === name) {
        const got = returnedBy(fromObject(descriptor, 'get'));
        // tsc writes a re-export so too, and that is not this file's menu.
        if (!dottedName(got ?? node)?.endsWith('.exportMenu')) found = got ?? found;
      }
    }
    return true;
  });
  return found && variable(program, found);
}

/** Whether a module's menu is an object in its source, and not a value that a mock gets when it runs. */
export function* hasWrittenMenu(context: Context, module: Module): Task<boolean> {
  const program = yield* programOf(context, module);
  const root = program && (module.esmSyntax ? inModule(program) : inCommonJS(program));
  const menu = root?.type === 'CallExpression' && root.arguments[0] ? root.arguments[0] : root;
  return menu !== undefined && propertiesOf(unwrap(menu)).length > 0;
}
