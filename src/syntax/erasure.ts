// What TypeScript leaves of a file's imports when it compiles the file.
import { isClass, isErased, walk, type Node, type Program } from './ast.js';
import { memberRead, scopesOf, type Reference } from './scope.js';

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
  /** The names that are only handed on, or named in metadata, and so may be types. */
  doubtful: Set<string>;
  /** The names with a use other than `A = name.B` in an enum, where tsc writes the value if the name is an enum. */
  uncopied: Set<string>;
  /** What follows each name after a dot. Undefined for one that also stands alone. */
  members: Map<string, string[] | undefined>;
}

/** The top-level variables and the globals that a program's code mentions. `counts` may pass over some references. */
export function namesInCode(program: Program, withMetadata = false, counts?: (use: Reference) => boolean): NamesInCode {
  const names: NamesInCode = { sure: new Set(), doubtful: new Set(), uncopied: new Set(), members: new Map() };
  const add = (set: Set<string>, name: string, member: string | undefined, isCopied = false): void => {
    const known = names.members.has(name) ? names.members.get(name) : [];
    if (member !== undefined) known?.push(member);
    names.members.set(name, member === undefined ? undefined : known);
    set.add(name);
    if (!isCopied) names.uncopied.add(name);
  };
  const copied = new Set<Node | null>();
  walk(program, (node) => {
    if (node.type === 'TSEnumMember' && node.initializer?.type === 'MemberExpression') copied.add(node.initializer);
    if (withMetadata && isClass(node)) {
      for (const type of metadataOf(node)) {
        const [name, member] = type.type === 'TSQualifiedName' ? [type.left, type.right.name] : [type];
        if (name.type === 'Identifier') add(names.doubtful, name.name, member);
      }
    }
    return !isErased(node);
  });
  for (const use of scopesOf(program).all()) {
    if (use.variable?.isTopLevel === false || counts?.(use) === false) continue;
    add(
      use.parent.type.startsWith('Export') ? names.doubtful : names.sure,
      use.name,
      memberRead(use),
      copied.has(use.parent),
    );
  }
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
