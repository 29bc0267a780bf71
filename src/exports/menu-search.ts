// Finds a module's menu in its source.
import { ImportSpecError } from '../base/errors.js';
import { position } from '../base/text.js';
import { isTypeScript } from '../base/urls.js';
import type { Host } from '../compiler/host.js';
import type { Task } from '../base/task.js';
import { initialValues, keyName, parseWithMeriyah, unwrap, walk, type Node, type Program } from './ast.js';
import { parseTarget } from './describe.js';
import { dottedName, MenuSource } from './menu-source.js';
import { namesExport, type Context, type Module } from './types.js';

/** An object on one line, or up to a brace in the first column, that is the whole of the statement. */
const PLAIN_MENU = /^export const exportMenu = (\{.*\}|\{[^]*?^\})(?: satisfies [\w.]+(?:<.*>)?)?;/m;

/** What tsx makes of a file is one line long, and errors must give the line that the author sees. */
function asWritten(host: Host, { url, source }: Module): string {
  const written = isTypeScript(url) ? host.peek(url) : undefined;
  return written?.includes('exportMenu') ? written : source;
}

/** The menu alone, where the text shows for sure which part of the file it is. */
export function isolateMenu({ host }: Context, module: Module): MenuSource | undefined {
  if (!module.esmSyntax || !module.locals.has('exportMenu')) return undefined;
  const source = asWritten(host, module);
  // The lexer has seen the export, so a name that occurs once is not in a comment or a string.
  const found = source.indexOf('exportMenu') === source.lastIndexOf('exportMenu') && PLAIN_MENU.exec(source);
  if (!found) return undefined;
  // Line breaks in place of all that comes before keep the line numbers.
  const text = `${'\n'.repeat(position(source, found.index).line - 1)}(${found[1]})`;
  const [statement, more] = parseWithMeriyah(text, true)?.body ?? [];
  const root = statement?.type === 'ExpressionStatement' && !more ? statement.expression : undefined;
  return root && new MenuSource(module.url, text, undefined, root);
}

export function* findMenuSource({ host }: Context, module: Module): Task<MenuSource | undefined> {
  const { url, esmSyntax } = module;
  if (module.format === 'json') return undefined;
  const exported = namesExport(module, 'exportMenu');
  if (esmSyntax ? !exported : !/\bexportMenu\b/.test(module.source)) return undefined;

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
  const fromObject = (object: Node): Node | undefined => {
    const node = unwrap(variable(program, object));
    const properties = node.type === 'ObjectExpression' ? node.properties : [];
    const menu = properties.findLast((field) => field.type === 'Property' && keyName(field.key) === 'exportMenu');
    return menu?.type === 'Property' ? menu.value : undefined;
  };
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
