import { ImportSpecError, quote } from '../errors.js';
import { isTypeScript } from '../files.js';
import type { Task } from '../task.js';
import { initialValues, keyName, parse, position, unwrap, walk, type Node, type Program } from './ast.js';
import { unreadable } from './describe.js';
import type { Context, Module } from './types.js';

/** Evaluates the data of a menu from its syntax tree: literals, spreads and the file's own top-level constants. */
export class MenuSource {
  readonly root: Node;
  readonly #url: string;
  readonly #source: string;
  readonly #constants: Map<string, Node>;

  constructor(url: string, source: string, program: Program, root: Node) {
    this.root = root;
    this.#url = url;
    this.#source = source;
    this.#constants = initialValues(program, ['const']);
  }

  fail(node: Node, problem: string): never {
    const { line } = position(this.#source, node.start);
    throw new ImportSpecError('MENU', `${problem} (exportMenu, ${this.#url}:${line})`, { target: this.#url });
  }

  /** The expression that a node stands for, through constants and `Object.freeze`. */
  #resolve(start: Node): Node {
    const seen = new Set<Node>();
    let node = unwrap(start);
    for (;;) {
      if (seen.has(node)) this.fail(start, 'A constant is defined by itself.');
      seen.add(node);
      const frozen = node.type === 'CallExpression' && dottedName(node.callee) === 'Object.freeze' && node.arguments[0];
      const next = frozen || (node.type === 'Identifier' && this.#constants.get(node.name));
      if (!next) return node;
      node = unwrap(next);
    }
  }

  #expected(node: Node, what: string, shape: string): never {
    const found = quote(this.#source.slice(node.start, node.end).split(/\r?\n/, 1)[0] ?? '');
    return this.fail(
      node,
      `${what} must be ${shape}, but is ${found}. A menu is read before its module runs, so it is made of ` +
        "literals, spreads and the file's own top-level constants.",
    );
  }

  scalar(start: Node, what: string): string | number | boolean | null {
    const node = this.#resolve(start);
    if (node.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0]?.value.cooked ?? '';
    if (node.type === 'UnaryExpression' && node.operator === '-' && node.argument.type === 'Literal') {
      return -Number(node.argument.value);
    }
    if (node.type === 'Literal' && !('regex' in node) && typeof node.value !== 'bigint') return node.value;
    return this.#expected(start, what, 'a string, a number or a boolean');
  }

  string(node: Node, what: string): string {
    const value = this.scalar(node, what);
    return typeof value === 'string' ? value : this.#expected(node, what, 'a string');
  }

  elements(start: Node, what: string, outer: readonly Node[] = []): Node[] {
    const node = this.#resolve(start);
    if (node.type !== 'ArrayExpression' || outer.includes(node)) this.#expected(start, what, 'an array');
    return node.elements.flatMap((element) => {
      if (!element) this.fail(node, `${what} has a hole. Remove the doubled comma.`);
      return element.type === 'SpreadElement' ? this.elements(element.argument, what, [...outer, node]) : [element];
    });
  }

  /** Leaves the values unread: some, like generators, are code. */
  fields(start: Node, what: string, outer: readonly Node[] = []): Map<string, Node> {
    const node = this.#resolve(start);
    if (node.type !== 'ObjectExpression' || outer.includes(node)) this.#expected(start, what, 'an object');
    const entries = node.properties.flatMap((property): Array<[string, Node]> => {
      if (property.type === 'SpreadElement') return [...this.fields(property.argument, what, [...outer, node])];
      const key = keyName(property.key, property.computed) ?? this.string(property.key, `A key of ${what}`);
      return [[key, property.value]];
    });
    return new Map(entries);
  }

  /** Whether a node is plainly data where a function belongs. */
  isData(node: Node): boolean {
    return /^(?:Literal|TemplateLiteral|ArrayExpression|ObjectExpression)$/.test(this.#resolve(node).type);
  }
}

export function dottedName(start: Node): string | undefined {
  const node = unwrap(start);
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'MemberExpression') return undefined;
  return `${dottedName(node.object)}.${keyName(node.property, node.computed)}`;
}

export function* findMenuSource({ host }: Context, module: Module): Task<MenuSource | undefined> {
  const { url, esmSyntax } = module;
  if (module.format === 'json') return undefined;
  const exported = module.locals.has('exportMenu') || module.forwards.has('exportMenu');
  if (esmSyntax ? !exported : !/\bexportMenu\b/.test(module.source)) return undefined;

  // What tsx makes of a file is one line long, and errors must give the line that the author sees.
  const written = isTypeScript(url) ? host.peek(url) : undefined;
  const source = written?.includes('exportMenu') ? written : module.source;
  const { program, error } = yield* parse(host, url, source, esmSyntax);
  if (error) throw unreadable(url, `${error.message} (line ${position(source, error.offset).line})`);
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
