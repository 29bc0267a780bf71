// Finds a module's menu in its source.
import { ImportSpecError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { position } from '../base/text.js';
import { isTypeScript } from '../base/urls.js';
import { namesExport, type Module, type ModuleReader } from '../model/index.js';
import { dottedName, initialValues, keyName, propertiesOf, unwrap, walk } from '../syntax/index.js';
import type { Node, Program } from '../syntax/index.js';
import type { Context } from './context.js';
import { parseTarget, programOf } from './describe.js';
import { MenuSource } from './menu-source.js';

/** What tsx makes of a file is one line long, and errors must give the line that the author sees. */
function asWritten(host: ModuleReader, { url, source }: Module): string {
  const written = isTypeScript(url) ? host.peek(url) : undefined;
  return written?.includes('exportMenu') ? written : source;
}

export function* findMenuSource({ host }: Context, module: Module): Task<MenuSource | undefined> {
  const { url, esmSyntax } = module;
  if (module.format === 'json') return undefined;
  const exported = namesExport(module, 'exportMenu');
  if (esmSyntax ? !exported : !module.source.includes('exportMenu')) return undefined;

  const source = asWritten(host, module);
  const { program } = yield* parseTarget(host, url, source, esmSyntax);
  const root = esmSyntax ? inModule(program) : inCommonJS(program);
  if (!root && esmSyntax) {
    const { line } = position(source, source.indexOf('exportMenu'));
    const problem = `A menu belongs to its own file. Write export const exportMenu = {...} (${url}:${line}).`;
    throw new ImportSpecError('MENU', problem, { target: url });
  }
  return root && new MenuSource(url, source, program, root);
}

/** `var` counts here, because bundlers turn `const` into it. */
function variable(program: Program, node: Node): Node {
  return (node.type === 'Identifier' && initialValues(program, ['const', 'let', 'var']).get(node.name)) || node;
}

function inModule(program: Program): Node | undefined {
  for (const statement of program.body) {
    if (statement.type !== 'ExportNamedDeclaration' || statement.source) continue;
    const specifier = statement.specifiers.find(({ exported }) => keyName(exported) === 'exportMenu');
    if (specifier) return variable(program, specifier.local);
  }
  return initialValues(program, ['const', 'let', 'var']).get('exportMenu');
}

/** Finds the last top-level statement that gives the exports a menu, as written by hand, by tsc or by esbuild. */
function inCommonJS(program: Program): Node | undefined {
  let found: Node | undefined;
  const fromObject = (object: Node): Node | undefined =>
    propertiesOf(unwrap(variable(program, object))).findLast(([key]) => key === 'exportMenu')?.[1];
  walk(program, (node) => {
    if (node.type === 'AssignmentExpression') {
      const name = dottedName(node.left) ?? '';
      // tsc first sets every export to `void 0`, in one chain.
      const placeholder = node.right.type === 'AssignmentExpression' || node.right.type === 'UnaryExpression';
      if (/^(?:module\.)?exports\.exportMenu$/.test(name) && !placeholder) found = node.right;
      else if (name === 'module.exports') found = fromObject(node.right) ?? found;
    } else if (node.type === 'CallExpression' && node.arguments[0] && node.arguments[1]) {
      const callee = dottedName(node.callee);
      const onExports = /^(?:module\.)?exports$/.test(dottedName(node.arguments[0]) ?? '');
      const value = fromObject(node.arguments[1]);
      if (callee === '__export' && value?.type === 'ArrowFunctionExpression') found = value.body;
      else if (callee === 'Object.assign' && onExports) found = value ?? found;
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
