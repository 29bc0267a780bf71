// Where the code of a menu's file reads one of its arguments, and where its types describe that.
import { dottedName, keyName, walk, type Node } from '../../syntax/index.js';
import type { Span } from '../places.js';
import type { FileSites } from './sites.js';

export interface ArgumentRead {
  span: Span;
  /** True in `{ level } = args`, where the variable has to keep its name. */
  isShorthand: boolean;
}

const CONTEXT_TYPES = /^(?:ExportMenu|GeneratorContext|ImportContext)$/;

const isArguments = (node: Node | null): boolean => node !== null && /(?:^|\.)args$/.test(dottedName(node) ?? '');

/** The patterns and the types that stand for the arguments as a whole. */
function shapesOfArguments(node: Node): Array<Node | undefined> {
  if (node.type === 'VariableDeclarator' && isArguments(node.init)) return [node.id];
  if (node.type === 'Property' && keyName(node.key) === 'args') {
    const pattern = node.value.type === 'AssignmentPattern' ? node.value.left : node.value;
    return pattern.type === 'ObjectPattern' ? [pattern] : [];
  }
  if (node.type === 'TSPropertySignature' && keyName(node.key) === 'args') return [node.typeAnnotation?.typeAnnotation];
  const isContext = node.type === 'TSTypeReference' && CONTEXT_TYPES.test(keyName(node.typeName) ?? '');
  return isContext ? [node.typeArguments?.params[0]] : [];
}

/** The members of a pattern or of a type, which may be declared at the top of the file. */
function membersOf(shape: Node | undefined, statements: readonly Node[]): Node[] {
  if (shape?.type === 'ObjectPattern') return shape.properties;
  if (shape?.type === 'TSTypeLiteral') return shape.members;
  const name = shape?.type === 'TSTypeReference' ? keyName(shape.typeName) : undefined;
  return statements.flatMap((statement) => {
    const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    if (node?.type === 'TSInterfaceDeclaration' && node.id.name === name) return node.body.body;
    return node?.type === 'TSTypeAliasDeclaration' && node.id.name === name ? membersOf(node.typeAnnotation, []) : [];
  });
}

export function argumentReads({ file }: FileSites, name: string): ArgumentRead[] {
  const { program } = file.parsed;
  const reads = new Map<number, ArgumentRead>();
  const add = (key: Node, computed: boolean, isShorthand: boolean): void => {
    const inset = Number(key.type === 'Literal');
    const span = { start: key.start + inset, end: key.end - inset };
    if (keyName(key, computed) === name) reads.set(key.start, { span, isShorthand });
  };
  walk(program, (node) => {
    if (node.type === 'MemberExpression' && isArguments(node.object)) add(node.property, node.computed, false);
    for (const member of shapesOfArguments(node).flatMap((shape) => membersOf(shape, program.body))) {
      if (member.type === 'Property') add(member.key, member.computed, member.shorthand);
      else if (member.type === 'TSPropertySignature') add(member.key, member.computed, false);
    }
    return true;
  });
  return [...reads.values()];
}
