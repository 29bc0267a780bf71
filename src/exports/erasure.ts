// What TypeScript leaves of a file's imports when it compiles the file.
import { walk, type Node, type Program } from './ast.js';

/** The TypeScript nodes that hold code. All others hold only types. */
const WITH_CODE =
  /^TS(?:(?:As|Satisfies|NonNull|Instantiation)Expression|TypeAssertion|Enum\w+|Module\w+|ParameterProperty|ExportAssignment|ImportEqualsDeclaration|QualifiedName)$/;

export function isErased(node: Node): boolean {
  if (('declare' in node && node.declare) || ('exportKind' in node && node.exportKind === 'type')) return true;
  return node.type.startsWith('TS') && !WITH_CODE.test(node.type);
}

/** The class that a decorator's metadata gives for a type, if the type is written as one name. */
export function metadataName(annotation: Node | null | undefined): Node | undefined {
  const type = annotation?.type === 'TSTypeAnnotation' ? annotation.typeAnnotation : annotation;
  return type?.type === 'TSTypeReference' ? type.typeName : undefined;
}

/** The types that `emitDecoratorMetadata` turns into code for a class. */
export function metadataOf(node: Node & { type: 'ClassDeclaration' | 'ClassExpression' }): Node[] {
  const isDecorated = (each: object): boolean => ((each as { decorators?: unknown[] }).decorators?.length ?? 0) > 0;
  const typeOf = (each: Node): Node | null | undefined => {
    const inner = each.type === 'TSParameterProperty' ? each.parameter : each;
    return ((inner.type === 'AssignmentPattern' ? inner.left : inner) as { typeAnnotation?: Node | null })
      .typeAnnotation;
  };
  return node.body.body
    .flatMap((member) => {
      if (member.type !== 'MethodDefinition') return isDecorated(member) ? [typeOf(member)] : [];
      const { params, returnType } = member.value;
      const isSeen = isDecorated(member.kind === 'constructor' ? node : member) || params.some(isDecorated);
      return isSeen ? [...params.map(typeOf), returnType] : [];
    })
    .flatMap((type) => metadataName(type) ?? []);
}

export interface NamesInCode {
  sure: Set<string>;
  /** Those that are only handed on, or named in metadata, and so may be types. */
  doubtful: Set<string>;
  /** Those with a use other than `A = name.B` in an enum, for which tsc writes the value if the name is an enum. */
  uncopied: Set<string>;
  /** What follows each name after a dot. Undefined for one that also stands alone. */
  members: Map<string, string[] | undefined>;
}

/** The names that a program's code mentions. An inner variable counts for an import of the same name. */
export function namesInCode(program: Program, withMetadata = false): NamesInCode {
  const names: NamesInCode = { sure: new Set(), doubtful: new Set(), uncopied: new Set(), members: new Map() };
  const labels = new Set<Node>();
  const copied = new Set<Node>();
  const add = (set: Set<string>, node: Node, member?: string): void => {
    if ((node.type !== 'Identifier' && node.type !== 'JSXIdentifier') || labels.has(node)) return;
    const known = names.members.has(node.name) ? names.members.get(node.name) : [];
    if (member !== undefined) known?.push(member);
    names.members.set(node.name, member === undefined ? undefined : known);
    set.add(node.name);
    if (!copied.has(node)) names.uncopied.add(node.name);
    labels.add(node);
  };
  walk(program, (node) => {
    const isLink =
      node.type === 'ImportDeclaration' || (node.type.startsWith('Export') && 'source' in node && node.source);
    if (isErased(node) || isLink) return false;
    add(names.sure, node);
    if (node.type === 'TSEnumMember' && node.initializer?.type === 'MemberExpression')
      copied.add(node.initializer.object);
    if (node.type === 'MemberExpression' && !node.computed) {
      labels.add(node.property);
      add(names.sure, node.object, node.property.name);
    }
    if ('key' in node && 'computed' in node && !node.computed && node.key !== (node as { value?: unknown }).value)
      labels.add(node.key);
    if (node.type === 'ExportSpecifier') add(names.doubtful, node.local);
    if (node.type === 'ExportDefaultDeclaration') add(names.doubtful, node.declaration);
    const isClass = node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
    for (const name of withMetadata && isClass ? metadataOf(node as Parameters<typeof metadataOf>[0]) : []) {
      if (name.type === 'TSQualifiedName') add(names.doubtful, name.left, name.right.name);
      else add(names.doubtful, name);
    }
    return node.type !== 'ExportSpecifier';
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
