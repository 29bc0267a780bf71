import { ImportSpecError, quote } from '../base/errors.js';
import { position } from '../base/text.js';
import { dottedName, initialValues, keyName, unwrap, type Node, type Program } from '../syntax/index.js';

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
