// Reads the names that compiled CommonJS exports, where they are the same on every run.
import { calledName, dottedName, initialValues, keyName, textOf, walk, type Node, type Program } from './ast.js';
import { scopesOf } from './scope.js';

export interface ScriptExports {
  names: Set<string>;
  /** The requests whose names are all handed on. */
  stars: string[];
}

function requestOf(node: Node | undefined): string | undefined {
  const [request] = node?.type === 'CallExpression' && dottedName(node.callee) === 'require' ? node.arguments : [];
  return request && textOf(request);
}

/** The name in `exports.name`. */
function exportedName(node: Node): string | undefined {
  const isExport = node.type === 'MemberExpression' && dottedName(node.object) === 'exports';
  return isExport ? keyName(node.property, node.computed) : undefined;
}

/** The request behind tsc's `__exportStar(require(...), exports)`, or Babel's loop over a module's keys. */
function starOf(call: Node & { type: 'CallExpression' }, values: ReadonlyMap<string, Node>): string | undefined {
  const { callee, arguments: args } = call;
  if (calledName(call) === '__exportStar') return requestOf(args[0]);
  const list = callee.type === 'MemberExpression' && calledName(call) === 'forEach' ? callee.object : undefined;
  const [module] = list?.type === 'CallExpression' && dottedName(list.callee) === 'Object.keys' ? list.arguments : [];
  return module?.type === 'Identifier' ? requestOf(values.get(module.name)) : undefined;
}

/** The expressions that a file evaluates whatever happens, with each link of a chain of assignments. */
function unconditional(program: Program): Array<Node | null> {
  const found = program.body.flatMap((node): Array<Node | null> => {
    if (node.type === 'VariableDeclaration') return node.declarations.map(({ init }) => init);
    return node.type === 'ExpressionStatement' ? [node.expression] : [];
  });
  for (const node of found) {
    if (node?.type === 'AssignmentExpression' && node.operator === '=') found.push(node.right);
    else if (node?.type === 'SequenceExpression') found.push(...node.expressions);
  }
  return found;
}

/** Undefined unless the file has the forms that tsc and Babel write, and does nothing else with its exports. */
export function scriptExports(program: Program): ScriptExports | undefined {
  const scopes = scopesOf(program);
  const uses = scopes.all().filter(({ variable }) => !variable);
  const values = initialValues(program, ['var', 'const']);
  const names = new Set<string>();
  const stars = [] as string[];
  const understood = new Set<Node>();
  for (const node of unconditional(program)) {
    const assigned = node?.type === 'AssignmentExpression' ? exportedName(node.left) : undefined;
    if (assigned !== undefined) names.add(assigned);
    if (node?.type !== 'CallExpression') continue;
    const [object, key] = dottedName(node.callee) === 'Object.defineProperty' ? node.arguments : [];
    const defined = object && key && dottedName(object) === 'exports' ? textOf(key) : undefined;
    if (defined !== undefined) names.add(defined);
    if (defined !== undefined) understood.add(object as Node);
    const star = starOf(node, values);
    if (star !== undefined && stars.push(star)) walk(node, (part) => Boolean(understood.add(part)));
  }
  const isFixed = uses.every(({ name, node, parent }) =>
    name === 'exports' ? understood.has(node) || names.has(exportedName(parent) ?? '') : name !== 'module',
  );
  return isFixed ? { names, stars } : undefined;
}
