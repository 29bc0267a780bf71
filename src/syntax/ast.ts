import type { Node, Program } from 'oxc-parser';

export type { Node, Program };

export function children(node: Node): Node[] {
  const found: Node[] = [];
  for (const key in node) {
    const value = node[key as keyof Node] as unknown;
    if (typeof value !== 'object' || !Object.hasOwn(node, key)) continue;
    for (const each of (Array.isArray(value) ? value : [value]) as Array<Node | null>) {
      if (typeof each?.type === 'string') found.push(each);
    }
  }
  return found;
}

/** Visits nodes in source order; `enter` returns false to skip what is inside one. Iterative, as trees can be deep. */
export function walk(root: Node, enter: (node: Node) => boolean): void {
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (!enter(node)) continue;
    for (const child of children(node).toReversed()) stack.push(child);
  }
}

export function isFunction(node: Node): boolean {
  const { type } = node;
  return type === 'FunctionDeclaration' || type === 'FunctionExpression' || type === 'ArrowFunctionExpression';
}

/** The expression under TypeScript's `as`, `satisfies` and `!`. */
export function unwrap(node: Node): Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
      return unwrap(node.expression);
    default:
      return node;
  }
}

/** The name of a property or an export that is written as an identifier or a literal. */
export function keyName(key: Node, computed = false): string | undefined {
  if (key.type === 'Identifier' && !computed) return key.name;
  return key.type === 'Literal' ? String(key.value) : undefined;
}

/** The statements of a program, with each `export` taken off its declaration. */
export function declarations(program: Program): Node[] {
  return program.body.map((statement) =>
    statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration'
      ? (statement.declaration ?? statement)
      : statement,
  );
}

/** The initial values of a program's top-level variables of the given kinds. */
export function initialValues(program: Program, kinds: readonly string[]): Map<string, Node> {
  const values = new Map<string, Node>();
  for (const node of declarations(program)) {
    if (node.type !== 'VariableDeclaration' || !kinds.includes(node.kind)) continue;
    for (const { id, init } of node.declarations) if (id.type === 'Identifier' && init) values.set(id.name, init);
  }
  return values;
}

export function dottedName(start: Node): string | undefined {
  const node = unwrap(start);
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'MemberExpression') return undefined;
  return `${dottedName(node.object)}.${keyName(node.property, node.computed)}`;
}

/** The text of a string or a template without holes. */
export function textOf(node: Node): string | undefined {
  if (node.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  const isFixed = node.type === 'TemplateLiteral' && node.expressions.length === 0;
  return isFixed ? (node.quasis[0]?.value.cooked ?? undefined) : undefined;
}

export function propertiesOf(node: Node | null | undefined): Array<[string, Node]> {
  return (node?.type === 'ObjectExpression' ? node.properties : []).flatMap((field) =>
    field.type === 'Property' ? [[keyName(field.key, field.computed) ?? '', field.value] as [string, Node]] : [],
  );
}

export function isClass(node: Node): node is Extract<Node, { superClass: unknown }> {
  return node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
}

/** The name that a specifier of an import takes from its module. Null is the whole namespace. */
export function importedName(specifier: Node): string | null {
  if (specifier.type === 'ImportSpecifier') return keyName(specifier.imported) ?? '';
  return specifier.type === 'ImportDefaultSpecifier' ? 'default' : null;
}
/** Whether an import, an export or one of their names is marked `type`. */
export function isTypeOnly(node: Node): boolean {
  return ('importKind' in node && node.importKind === 'type') || ('exportKind' in node && node.exportKind === 'type');
}

/** The TypeScript nodes that hold code. All others hold only types. */
const WITH_CODE =
  /^TS(?:(?:As|Satisfies|NonNull|Instantiation)Expression|TypeAssertion|Enum\w+|Module\w+|ParameterProperty|ExportAssignment|ImportEqualsDeclaration|QualifiedName)$/;

export function isErased(node: Node): boolean {
  if (('declare' in node && node.declare) || ('exportKind' in node && node.exportKind === 'type')) return true;
  return node.type.startsWith('TS') && !WITH_CODE.test(node.type);
}

/** Whether a name stands anywhere in a tree, in code or in a type. */
export function mentions(root: Node, name: string): boolean {
  let found = false;
  walk(root, (node) => !(found ||= node.type === 'Identifier' && node.name === name));
  return found;
}

/** The name by which a call knows its function, as in `f()`, `a.f()` and `(0, a.f)()`. */
export function calledName(node: Node | undefined): string | undefined {
  const written = node?.type === 'CallExpression' ? node.callee : undefined;
  const callee = written?.type === 'SequenceExpression' ? written.expressions.at(-1) : written;
  const name = callee?.type === 'MemberExpression' && !callee.computed ? callee.property : callee;
  return name?.type === 'Identifier' ? name.name : undefined;
}
