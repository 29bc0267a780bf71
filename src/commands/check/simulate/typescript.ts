// What TypeScript compiles its own syntax into.
import { declaredNames, keyName, metadataOf, walk, type Node } from '../../../syntax/index.js';
import type { ClassNode } from './classes.js';
import { evaluate } from './expressions.js';
import { inner } from './functions.js';
import { getProperty } from './operations.js';
import { hoist } from './patterns.js';
import { runAll } from './statements.js';
import { findCell, thing, UNDEFINED, UNKNOWN, type Frame, type Run, type Thing } from './values.js';

/** A name that may have dots, as a type or `import a = b.c` has it. */
export function* evaluateName(frame: Frame, name: Node): Run {
  if (name.type !== 'TSQualifiedName') return yield evaluate(frame, name);
  return yield getProperty(frame, yield evaluateName(frame, name.left), name.right.name, name);
}

/** The declaration that a name or `namespace.name` leads to, without reading it. */
function declarationOf({ instance, scope }: Frame, node: Node): Node | undefined {
  const [first, member] =
    node.type === 'TSQualifiedName'
      ? [node.left, node.right.name]
      : node.type === 'MemberExpression'
        ? [node.object, keyName(node.property, node.computed)]
        : [node];
  const cell = first.type === 'Identifier' ? findCell(scope, first.name) : undefined;
  return cell?.get && first.type === 'Identifier' ? instance.declarationOfImport(first.name, member) : cell?.node;
}

/** Metadata names a type only if it is a class. */
export function* readMetadata(frame: Frame, node: ClassNode): Run {
  if (frame.instance.vertex.file.options?.emitDecoratorMetadata) {
    for (const name of metadataOf(node as never)) {
      if (declarationOf(frame, name)?.type === 'ClassDeclaration') yield evaluateName(frame, name);
    }
  }
  return UNDEFINED;
}

/** tsc works out a member of an enum that is made of literals, constants and the members of other enums. */
function isFolded(frame: Frame, initialiser: Node): boolean {
  let folded = true;
  walk(initialiser, (node) => {
    if (node.type !== 'Identifier' && node.type !== 'MemberExpression') {
      return (folded &&= /^(?:Literal|Template\w+|(?:Bi|U)naryExpression)$/.test(node.type));
    }
    const isNested = node.type === 'MemberExpression' && node.object.type === 'MemberExpression';
    const found = declarationOf(frame, isNested ? node.object : node);
    const isConstant =
      found?.type === 'VariableDeclarator' &&
      !found.id.typeAnnotation &&
      /^(?:Literal|TemplateLiteral|Identifier|(?:Bi|U)naryExpression)$/.test(found.init?.type ?? '');
    folded &&= !found || isConstant || found.type === 'TSEnumDeclaration';
    return false;
  });
  return folded;
}

/** The object of an enum or a namespace, which several declarations may share. */
function objectFor({ scope }: Frame, name: string): Thing {
  const cell = findCell(scope, name) ?? {};
  return cell.value?.kind === 'object' ? cell.value : (cell.value = thing({ isOpen: true }));
}

export function* runEnum(outer: Frame, node: Node & { type: 'TSEnumDeclaration' }): Run {
  objectFor(outer, node.id.name);
  const frame = inner(outer);
  for (const { id, initializer } of node.body.members) {
    if (initializer && !isFolded(frame, initializer)) yield evaluate(frame, initializer);
    frame.scope.cells.set(keyName(id) ?? '', { value: UNKNOWN });
  }
  return UNDEFINED;
}

export function* runNamespace(outer: Frame, node: Node & { type: 'TSModuleDeclaration' }): Run {
  if (node.id.type !== 'Identifier' || node.body?.type !== 'TSModuleBlock') return UNDEFINED;
  const object = objectFor(outer, node.id.name);
  const frame = inner(outer);
  const { body } = node.body;
  hoist(frame, body, node);
  for (const name of body.filter(({ type }) => type === 'ExportNamedDeclaration').flatMap(declaredNames)) {
    object.cells.set(name, frame.scope.cells.get(name) ?? { value: UNKNOWN });
  }
  return yield runAll(frame, body);
}
