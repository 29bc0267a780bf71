// Tells the uses of a name by what they need of its value.
import { isClass, unwrap, walk, type Node, type Program } from './ast.js';
import { metadataOf } from './erasure.js';
import { scopesOf, type Reference } from './scope.js';

/**
 * A `forwarded` use calls or constructs the value, or reads a property, so that a proxy would do as well. A `passed`
 * value is stored or handed on. Any other use needs the value itself.
 */
export type UseKind = 'forwarded' | 'passed' | 'needs identity';

export function kindOfUse({ node, parent }: Reference): UseKind {
  const is = (part: Node | null): boolean => part !== null && unwrap(part) === node;
  switch (parent.type) {
    case 'CallExpression':
    case 'NewExpression':
      return is(parent.callee) ? 'forwarded' : 'passed';
    case 'MemberExpression':
      return is(parent.object) ? 'forwarded' : 'needs identity';
    case 'TaggedTemplateExpression':
      return is(parent.tag) ? 'forwarded' : 'passed';
    case 'BinaryExpression':
      return is(parent.right) && (parent.operator === 'instanceof' || parent.operator === 'in')
        ? 'forwarded'
        : 'needs identity';
    case 'VariableDeclarator':
      return parent.id.type === 'ObjectPattern' || parent.id.type === 'ArrayPattern' ? 'forwarded' : 'passed';
    case 'ClassDeclaration':
    case 'ClassExpression':
    case 'SwitchStatement':
    case 'SwitchCase':
      return 'needs identity';
    case 'ForOfStatement':
    case 'SpreadElement':
    case 'Decorator':
      return 'forwarded';
    default:
      return 'passed';
  }
}

/** The places where `emitDecoratorMetadata` turns a name that is written as a type into a value. */
export function usesInMetadata(program: Program, name: string): Node[] {
  const found: Node[] = [];
  walk(program, (node) => {
    for (const type of isClass(node) ? metadataOf(node) : []) {
      const first = type.type === 'TSQualifiedName' ? type.left : type;
      if (first.type === 'Identifier' && first.name === name) found.push(first);
    }
    return true;
  });
  return found;
}

/** The places where a name stands in a type, which no reference of the code covers. */
export function usesInTypes(program: Program, name: string): Node[] {
  const scopes = scopesOf(program);
  scopes.all();
  const found: Node[] = [];
  walk(program, (node) => {
    let first: Node | undefined;
    if (node.type === 'TSTypeReference') first = node.typeName;
    else if (node.type === 'TSTypeQuery') first = node.exprName;
    else if (node.type === 'TSClassImplements' || node.type === 'TSInterfaceHeritage') first = node.expression;
    while (first?.type === 'TSQualifiedName' || first?.type === 'MemberExpression') {
      first = first.type === 'TSQualifiedName' ? first.left : first.object;
    }
    if (first?.type === 'Identifier' && first.name === name && !scopes.at(first)) found.push(first);
    return true;
  });
  return found;
}
