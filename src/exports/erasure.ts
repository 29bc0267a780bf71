// What TypeScript leaves of a file's imports when it compiles the file.
import { walk, type Node, type Program } from './ast.js';

/** The TypeScript nodes that hold code. All others hold only types. */
const WITH_CODE =
  /^TS(?:(?:As|Satisfies|NonNull|Instantiation)Expression|TypeAssertion|Enum\w+|Module\w+|ParameterProperty|ExportAssignment|ImportEqualsDeclaration|QualifiedName)$/;

export function isErased(node: Node): boolean {
  if (('declare' in node && node.declare) || ('exportKind' in node && node.exportKind === 'type')) return true;
  return node.type.startsWith('TS') && !WITH_CODE.test(node.type);
}

/** The names that a program's code mentions. An inner variable counts for an import of the same name. */
export function namesInCode(program: Program): Set<string> {
  const names = new Set<string>();
  const labels = new Set<Node>();
  walk(program, (node) => {
    if ((node.type === 'Identifier' || node.type === 'JSXIdentifier') && !labels.has(node)) names.add(node.name);
    if (node.type === 'MemberExpression' && !node.computed) labels.add(node.property);
    if ('key' in node && 'computed' in node && !node.computed && node.key !== (node as { value?: unknown }).value)
      labels.add(node.key);
    return node.type !== 'ImportDeclaration' && !isErased(node);
  });
  return names;
}

/** The offsets of the import statements that bring nothing which the code uses. */
export function erasedImports(program: Program, used: ReadonlySet<string>): Set<number> {
  const erased = program.body.filter(
    (node) =>
      node.type === 'ImportDeclaration' &&
      node.specifiers.length > 0 &&
      !node.specifiers.some(({ local }) => used.has(local.name)),
  );
  return new Set(erased.map(({ start }) => start));
}

/** Whether a node is JSX, for which a compiler may call a name that the code does not mention. */
export function hasJSX(program: Program): boolean {
  let found = false;
  walk(program, (node) => !(found ||= node.type === 'JSXElement' || node.type === 'JSXFragment'));
  return found;
}
