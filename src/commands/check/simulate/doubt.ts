// What becomes of code that may or may not run, and of values that such code can reach. Whatever it could change is
// unknown from then on.
import { isErased, isFunction, keyName, patternNames, unwrap, walk, type Node } from '../../../syntax/index.js';
import { findCell, type Scope, type Thing, type Value } from './values.js';

type Doubtful = Value | { node: Node; scope: Scope };

export function makeVolatile(object: Thing, key: string | undefined): void {
  if (key === undefined) {
    object.isOpen = true;
    object.items = undefined;
    // Methods are seldom replaced, and following them is what finds most faults.
    for (const cell of object.cells.values()) {
      cell.isVolatile ||= !cell.get && !(cell.value?.kind === 'object' && cell.value.invoke);
    }
  } else object.cells.set(key, { ...object.cells.get(key), isVolatile: true });
}

function targetOf(node: Node): Node | undefined {
  if (node.type === 'AssignmentExpression' || node.type === 'ForInStatement' || node.type === 'ForOfStatement') {
    return unwrap(node.left);
  }
  if (node.type === 'VariableDeclaration' && node.kind === 'var') {
    return { type: 'ArrayPattern', elements: node.declarations.map(({ id }) => id) } as Node;
  }
  return node.type === 'UpdateExpression' || (node.type === 'UnaryExpression' && node.operator === 'delete')
    ? node.argument
    : undefined;
}

/** An inner variable counts for an outer one of the same name, which only loses knowledge. */
function scan(code: Node, scope: Scope, pending: Doubtful[]): void {
  const passed = new Set<Node>();
  const known = (node: Node): Value | undefined => {
    if (node.type === 'Identifier') return findCell(scope, node.name)?.value;
    const object =
      node.type === 'MemberExpression' && node.object.type === 'Identifier' ? known(node.object) : undefined;
    const key = node.type === 'MemberExpression' ? keyName(node.property, node.computed) : undefined;
    return object?.kind === 'object' && key !== undefined ? object.cells.get(key)?.value : undefined;
  };
  walk(code, (node) => {
    if (passed.has(node) || isErased(node)) return false;
    const target = targetOf(node);
    if (target) {
      for (const name of patternNames(target)) Object.assign(findCell(scope, name) ?? {}, { isVolatile: true });
    }
    const changed = target?.type === 'MemberExpression' ? known(target.object) : undefined;
    if (target?.type === 'MemberExpression' && changed?.kind === 'object') {
      makeVolatile(changed, keyName(target.property, target.computed));
    }
    // A method may change its object.
    if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
      pending.push(known(node.callee.object) ?? { kind: 'unknown' });
    }
    if (node.type === 'MemberExpression' && !node.computed) {
      passed.add(node.property);
      if (node.object.type === 'Identifier') passed.add(node.object);
    }
    if ('key' in node && 'computed' in node && !node.computed && node.key !== (node as { value?: unknown }).value) {
      passed.add(node.key);
    }
    const value = node.type === 'Identifier' || node.type === 'MemberExpression' ? known(node) : undefined;
    if (value) pending.push(value);
    return true;
  });
}

function spread(pending: Doubtful[]): void {
  for (let next = pending.pop(); next; next = pending.pop()) {
    if ('node' in next) scan(next.node, next.scope, pending);
    else if (next.kind === 'object' && !next.hasEscaped) {
      next.hasEscaped = true;
      if (next.promise) next.promise.isHandled = true;
      for (const item of next.items ?? []) pending.push(item);
      for (const { value } of next.cells.values()) if (value) pending.push(value);
      if (next.code) pending.push(next.code);
      makeVolatile(next, undefined);
    }
  }
}

/** The values go to code that is not followed. */
export function escape(...values: readonly Value[]): void {
  if (values.some(({ kind }) => kind === 'object')) spread([...values]);
}

/** The code may or may not run. */
export function doubt(scope: Scope, ...nodes: ReadonlyArray<Node | null | undefined>): void {
  spread(nodes.flatMap((node) => (node ? [{ node, scope }] : [])));
}

/** The nodes of some code, but for those in its functions, that pass a test. */
export function findOwn(code: Node, test: (node: Node) => unknown): Node[] {
  const found: Node[] = [];
  walk(code, (node) => {
    if (test(node)) found.push(node);
    return !isFunction(node);
  });
  return found;
}
