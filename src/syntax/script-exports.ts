// Reads what compiled CommonJS requires and exports, where that is the same on every run.
import { calledName, dottedName, initialValues, keyName, propertiesOf, textOf, walk } from './ast.js';
import type { Node, Program } from './ast.js';
import { scopesOf } from './scope.js';

/** An export that is another module's. A null name is all of that module's exports. */
export interface ScriptForward {
  request: string;
  name: string | null;
}

export interface ScriptExports {
  names: Set<string>;
  forwards: Map<string, ScriptForward>;
  /** The requests whose names are all handed on. */
  stars: string[];
  /** True if an export may get another value after the file has run. */
  mayChange: boolean;
}

export interface ScriptRequests {
  /** What the file requires whatever happens, in order. A bare request is one whose value is not used. */
  requests: Array<{ request: string; isBare: boolean }>;
  /** True if `require` has other uses too, such as in a function or a branch. */
  hasOthers: boolean;
}

type Call = Node & { type: 'CallExpression' };

/** The helpers of tsc, Babel, swc and esbuild that give a module with the mark `__esModule` back as it is. */
const INTEROP = /^_{1,2}(?:import(?:Default|Star)|interop_?[rR]equire_?(?:[dD]efault|[wW]ildcard)|toESM)$/;

export function isInterop(node: Node | undefined): node is Call {
  return INTEROP.test(calledName(node) ?? '');
}

export function requestOf(node: Node | undefined): string | undefined {
  const [request] = node?.type === 'CallExpression' && dottedName(node.callee) === 'require' ? node.arguments : [];
  return request && textOf(request);
}

/** The name in `exports.name`. */
function exportedName(node: Node): string | undefined {
  const isExport = node.type === 'MemberExpression' && dottedName(node.object) === 'exports';
  return isExport ? keyName(node.property, node.computed) : undefined;
}

/** The expressions that a file evaluates whatever happens, with each link of a chain of assignments. */
function unconditional(program: Program): Node[] {
  const linksOf = (node: Node | null): Node[] => {
    if (node?.type === 'AssignmentExpression' && node.operator === '=') return [node, ...linksOf(node.right)];
    if (node?.type === 'SequenceExpression') return node.expressions.flatMap(linksOf);
    return node ? [node] : [];
  };
  return program.body.flatMap((node) => {
    if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ init }) => linksOf(init));
    return node.type === 'ExpressionStatement' ? linksOf(node.expression) : [];
  });
}

export function scriptRequests(program: Program): ScriptRequests {
  const bare = new Set<Node>(
    program.body.flatMap((node) => (node.type === 'ExpressionStatement' ? node.expression : [])),
  );
  const requests: ScriptRequests['requests'] = [];
  for (const node of unconditional(program)) {
    const isWrapped = isInterop(node) || calledName(node) === '__exportStar';
    const request = requestOf(isWrapped ? (node as Call).arguments[0] : node);
    if (request !== undefined) requests.push({ request, isBare: !isWrapped && bare.has(node) });
  }
  const uses = scopesOf(program).usesOf('require');
  return { requests, hasOthers: uses.length > requests.length || uses.some(({ variable }) => variable) };
}

/** Follows the variables of one file to the modules that they hold. */
class RequiredValues {
  readonly #values: Map<string, Node>;

  constructor(program: Program) {
    this.#values = initialValues(program, ['var', 'const']);
    for (const { name, writes, variable } of scopesOf(program).all()) {
      if (variable?.isTopLevel && (writes || variable.declarations.length > 1)) this.#values.delete(name);
    }
  }

  requestBehind(node: Node | undefined, mayFollow = true): string | undefined {
    if (node?.type === 'Identifier' && mayFollow) return this.requestBehind(this.#values.get(node.name), false);
    if (isInterop(node)) return this.requestBehind(node.arguments[0], mayFollow);
    return requestOf(node);
  }

  /** Reads `module.name`, or `module` alone. */
  forwardIn(node: Node | undefined): ScriptForward | undefined {
    const name = node?.type === 'MemberExpression' ? keyName(node.property, node.computed) : null;
    const request = this.requestBehind(node?.type === 'MemberExpression' ? node.object : node);
    return request === undefined || name === undefined ? undefined : { request, name };
  }

  /** The request behind tsc's `__exportStar(require(...), exports)`, or Babel's loop over a module's keys. */
  starIn(call: Call): string | undefined {
    const { callee, arguments: args } = call;
    if (calledName(call) === '__exportStar') return requestOf(args[0]);
    const list = callee.type === 'MemberExpression' && calledName(call) === 'forEach' ? callee.object : undefined;
    const [module] = list?.type === 'CallExpression' && dottedName(list.callee) === 'Object.keys' ? list.arguments : [];
    return module?.type === 'Identifier' && copiesKeys(args[0]) ? this.requestBehind(module) : undefined;
  }
}

/** Whether a callback ends by exporting the very key that it was called with, as Babel's and Rollup's do. */
function copiesKeys(callback: Node | undefined): boolean {
  if (callback?.type !== 'FunctionExpression') return false;
  const [key] = callback.params;
  const last = callback.body?.body.at(-1);
  const statement = last?.type === 'IfStatement' ? last.consequent : last;
  const node = statement?.type === 'ExpressionStatement' ? statement.expression : undefined;
  const isAssigned = node?.type === 'AssignmentExpression' && node.left.type === 'MemberExpression';
  const defined = node?.type === 'CallExpression' ? node.arguments[1] : undefined;
  const used = isAssigned ? (node.left as Node & { property: Node }).property : defined;
  return key?.type === 'Identifier' && used?.type === 'Identifier' && used.name === key.name;
}

/** What the getter of a property's descriptor returns, if that is all that it does. */
function gotBy(descriptor: Node | undefined): Node | undefined {
  const getter = propertiesOf(descriptor).find(([key]) => key === 'get')?.[1];
  if (getter?.type !== 'FunctionExpression' && getter?.type !== 'ArrowFunctionExpression') return undefined;
  if (getter.body?.type !== 'BlockStatement') return getter.body ?? undefined;
  const [first] = getter.body.body;
  return (first?.type === 'ReturnStatement' && first.argument) || undefined;
}

/** Undefined unless the file has the forms that tsc and Babel write, and does nothing else with its exports. */
export function scriptExports(program: Program): ScriptExports | undefined {
  const uses = scopesOf(program)
    .all()
    .filter(({ variable }) => !variable);
  const required = new RequiredValues(program);
  const found: ScriptExports = { names: new Set(), forwards: new Map(), stars: [], mayChange: false };
  const define = (name: string, value: Node | undefined): void => {
    const forward = required.forwardIn(value);
    found.names.add(name);
    if (forward) found.forwards.set(name, forward);
    else found.forwards.delete(name);
  };

  const understood = new Set<Node>();
  const certain = unconditional(program);
  for (const node of certain) {
    if (node.type === 'AssignmentExpression') {
      const name = exportedName(node.left);
      if (name !== undefined) define(name, node.right);
    }
    if (node.type !== 'CallExpression') continue;
    const [object, key, descriptor] = dottedName(node.callee) === 'Object.defineProperty' ? node.arguments : [];
    if (object && key && dottedName(object) === 'exports') {
      const name = textOf(key);
      if (name !== undefined) define(name, gotBy(descriptor));
      if (name !== undefined || dottedName(key) === 'Symbol.toStringTag') understood.add(object);
    }
    const star = required.starIn(node);
    if (star === undefined) continue;
    found.stars.push(star);
    walk(node, (part) => Boolean(understood.add(part)));
  }

  const isFixed = uses.every(({ name, node, parent }) =>
    name === 'exports' ? understood.has(node) || found.names.has(exportedName(parent) ?? '') : name !== 'module',
  );
  if (!isFixed) return undefined;
  const atTop = new Set(certain);
  walk(program, (node) => {
    const changed =
      node.type === 'AssignmentExpression' ? node.left : node.type === 'UpdateExpression' && node.argument;
    const name = changed && !atTop.has(node) ? exportedName(changed) : undefined;
    if (name !== undefined) found.forwards.delete(name);
    // tsc sets an enum or a namespace by `Name || (exports.Name = Name = {})`, which happens once.
    if (node.type === 'LogicalExpression' && endsInEmptyObject(node.right)) return false;
    found.mayChange ||= name !== undefined;
    return true;
  });
  return found;
}

function endsInEmptyObject(node: Node): boolean {
  if (node.type === 'AssignmentExpression') return endsInEmptyObject(node.right);
  return node.type === 'ObjectExpression' && node.properties.length === 0;
}
