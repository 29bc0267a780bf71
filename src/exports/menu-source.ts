import { ImportSpecError, quote } from '../base/errors.js';
import { position } from '../base/text.js';
import type { Json } from '../model/index.js';
import {
  dottedName,
  initialValues,
  isFunction,
  isReassigned,
  keyName,
  scopesOf,
  textOf,
  unwrap,
} from '../syntax/index.js';
import type { Node, Program } from '../syntax/index.js';

export interface Property {
  key: Node;
  value: Node;
}

/** Minifiers write a long list of strings as `'a.b.c'.split('.')`. */
function splitText(node: Node): string[] | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
  const [text, separator] = [node.callee.object, ...node.arguments].map(textOf);
  const isSplit = keyName(node.callee.property, node.callee.computed) === 'split' && node.arguments.length === 1;
  return isSplit && separator !== undefined ? text?.split(separator) : undefined;
}

/** Evaluates the data of a menu from its syntax tree: literals, spreads and the file's own top-level constants. */
export class MenuSource {
  readonly root: Node;
  /** The file that has the menu, which a bundler may have moved out of its module. */
  readonly url: string;
  readonly program: Program;
  readonly #source: string;
  readonly #constants: Map<string, Node>;
  readonly #variables: Map<string, Node>;

  constructor(url: string, source: string, program: Program, root: Node) {
    this.root = root;
    this.url = url;
    this.#source = source;
    this.program = program;
    this.#constants = initialValues(program, ['const']);
    this.#variables = initialValues(program, ['var']);
  }

  fail(node: Node, problem: string): never {
    const { line } = position(this.#source, node.start);
    throw new ImportSpecError('MENU', `${problem} (exportMenu, ${this.url}:${line})`, { target: this.url });
  }

  /** Bundlers turn `const` into `var`, so such a variable counts if nothing sets it again. */
  #valueOf(name: string): Node | undefined {
    const variable = this.#variables.get(name);
    return this.#constants.get(name) ?? (variable && !isReassigned(this.program, name) ? variable : undefined);
  }

  /** The expression that a node stands for, through constants and `Object.freeze`. */
  resolve(start: Node): Node {
    const seen = new Set<Node>();
    let node = unwrap(start);
    for (;;) {
      if (seen.has(node)) this.fail(start, 'A constant is defined by itself.');
      seen.add(node);
      const frozen = node.type === 'CallExpression' && dottedName(node.callee) === 'Object.freeze' && node.arguments[0];
      const next = frozen || (node.type === 'Identifier' && this.#valueOf(node.name));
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
    const node = this.resolve(start);
    if (node.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0]?.value.cooked ?? '';
    if (node.type === 'UnaryExpression' && node.operator === '-' && node.argument.type === 'Literal') {
      return -Number(node.argument.value);
    }
    // Minifiers write `!0` for `true`.
    if (node.type === 'UnaryExpression' && node.operator === '!' && node.argument.type === 'Literal') {
      return !node.argument.value;
    }
    if (node.type === 'Literal' && !('regex' in node) && typeof node.value !== 'bigint') return node.value;
    return this.#expected(start, what, 'a string, a number or a boolean');
  }

  data(start: Node, what: string, outer: readonly Node[] = []): Json {
    const node = this.resolve(start);
    const below = (part: Node): Json => this.data(part, what, [...outer, node]);
    if (node.type === 'ArrayExpression') return this.elements(start, what, outer).map(below);
    if (node.type !== 'ObjectExpression') return this.scalar(start, what);
    return Object.fromEntries([...this.fields(start, what, outer)].map(([key, value]) => [key, below(value)]));
  }

  string(node: Node, what: string): string {
    const value = this.scalar(node, what);
    return typeof value === 'string' ? value : this.#expected(node, what, 'a string');
  }

  elements(start: Node, what: string, outer: readonly Node[] = []): Node[] {
    const node = this.resolve(start);
    const split = splitText(node);
    if (split) return split.map((value) => ({ ...node, type: 'Literal', value }) as Node);
    if (node.type !== 'ArrayExpression' || outer.includes(node)) this.#expected(start, what, 'an array');
    return node.elements.flatMap((element) => {
      if (!element) this.fail(node, `${what} has a hole. Remove the doubled comma.`);
      return element.type === 'SpreadElement' ? this.elements(element.argument, what, [...outer, node]) : [element];
    });
  }

  /** Leaves the values unread: some, like generators, are code. */
  fields(start: Node, what: string, outer: readonly Node[] = []): Map<string, Node> {
    return new Map([...this.properties(start, what, outer)].map(([name, { value }]) => [name, value]));
  }

  properties(start: Node, what: string, outer: readonly Node[] = []): Map<string, Property> {
    const node = this.resolve(start);
    if (node.type !== 'ObjectExpression' || outer.includes(node)) this.#expected(start, what, 'an object');
    const entries = node.properties.flatMap((property): Array<[string, Property]> => {
      if (property.type === 'SpreadElement') return [...this.properties(property.argument, what, [...outer, node])];
      const key = keyName(property.key, property.computed) ?? this.string(property.key, `A key of ${what}`);
      return [[key, property]];
    });
    return new Map(entries);
  }

  /** The function at a path of keys, such as `generate` and a name. Undefined where it is not written in this file. */
  functionAt(path: readonly string[]): Node | undefined {
    const field = path.reduce<Node | undefined>((node, key) => node && this.fields(node, key).get(key), this.root);
    const node = field && this.resolve(field);
    const [declared] =
      node?.type === 'Identifier' ? (scopesOf(this.program).topLevel.get(node.name)?.declarations ?? []) : [node];
    return declared && isFunction(declared) ? declared : undefined;
  }

  /** Whether a node is plainly data where a function belongs. */
  isData(node: Node): boolean {
    return /^(?:Literal|TemplateLiteral|ArrayExpression|ObjectExpression)$/.test(this.resolve(node).type);
  }
}
