// Finds the calls of `require` from which a file only reads some names. An import of names is compiled to such a call.
import { children, keyName, walk, type Node, type Program } from './ast.js';
import { scopesOf, type Reference } from './scope.js';
import { isInterop, requestOf } from './script-exports.js';

export interface RequiredNames {
  request: string;
  names: string[];
  /** The offsets of the call. */
  start: number;
  end: number;
}

/** Whether a member's object is changed, or becomes the `this` of a call, through which any other name may be read. */
function needsRealObject(member: Node, outer: Node | undefined): boolean {
  switch (outer?.type) {
    case 'CallExpression':
      return outer.callee === member;
    case 'TaggedTemplateExpression':
      return outer.tag === member;
    case 'AssignmentExpression':
    case 'AssignmentPattern':
    case 'ForInStatement':
    case 'ForOfStatement':
      return outer.left === member;
    case 'UnaryExpression':
      return outer.operator === 'delete';
    default:
      return outer?.type === 'UpdateExpression' || outer?.type === 'ArrayPattern' || outer?.type === 'RestElement';
  }
}

export function findRequiredNames(program: Program): RequiredNames[] {
  const scopes = scopesOf(program);
  if (scopes.usesOf('eval').length > 0) return [];
  const parents = new Map<Node, Node>();
  walk(program, (node) => children(node).every((child) => parents.set(child, node)));

  const nameReadBy = ({ node, parent }: Reference): string | undefined => {
    if (parent.type !== 'MemberExpression' || parent.object !== node) return undefined;
    const outer = parents.get(parent);
    const isInPattern = outer?.type === 'Property' && parents.get(outer)?.type === 'ObjectPattern';
    return isInPattern || needsRealObject(parent, outer) ? undefined : keyName(parent.property, parent.computed);
  };
  const namesTakenFrom = (value: Node): Array<string | undefined> => {
    const outer = parents.get(value);
    if (isInterop(outer)) return namesTakenFrom(outer);
    if (outer?.type !== 'VariableDeclarator') return [];
    if (outer.id.type === 'ObjectPattern') {
      return outer.id.properties.map((each) =>
        each.type === 'Property' ? keyName(each.key, each.computed) : undefined,
      );
    }
    const variable = scopes.declaredAt(outer.id);
    if (variable?.declarations.length !== 1) return [];
    const uses = scopes.all().filter((use) => use.variable === variable);
    return uses.map(nameReadBy);
  };

  return scopes.usesOf('require').flatMap(({ parent: call, variable }) => {
    const request = variable ? undefined : requestOf(call);
    const names = request === undefined ? [] : namesTakenFrom(call);
    if (request === undefined || names.length === 0 || names.includes(undefined)) return [];
    return { request, names: [...new Set(names as string[])], start: call.start, end: call.end };
  });
}
