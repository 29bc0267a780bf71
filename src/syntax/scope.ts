// The one analysis of scopes: which variables a file declares, and which of them each name in its code means.
import { isErased, isFunction, isTypeOnly, keyName, unwrap, walk, type Node, type Program } from './ast.js';
import { declaredNames } from './declarations.js';
import { isSkimmed, readBody } from './parse.js';

export interface Variable {
  name: string;
  /** The variable's declarators, functions, classes or import specifiers; for a parameter, the function. */
  declarations: Node[];
  isTopLevel: boolean;
  /** The function that declares it, or the program. */
  within: Node;
}

/** One use of a name in code. What TypeScript erases has none. */
export interface Reference {
  name: string;
  node: Node;
  /** The node that holds the name, past any cast of TypeScript's. */
  parent: Node;
  /** Undefined for a global. */
  variable: Variable | undefined;
  /** True if the variable itself is assigned here. */
  writes: boolean;
}

interface Scope {
  outer: Scope | undefined;
  variables: Map<string, Variable>;
  /** The scope of the function or the file, which gets the `var`s. */
  holder?: Scope;
}

/** A name in a pattern is declared or assigned, and any other is read. */
type Role = 'read' | 'write' | { scope: Scope; declaration: Node };

interface Visit {
  node: Node;
  parent: Node;
  outer: Scope;
  role: Role;
}

const BLOCK = new Set([
  'BlockStatement',
  'ForStatement',
  'ForInStatement',
  'ForOfStatement',
  'SwitchStatement',
  'CatchClause',
  'ClassExpression',
]);
const PATTERN = new Set([
  'ObjectPattern',
  'ArrayPattern',
  'Property',
  'RestElement',
  'AssignmentPattern',
  'TSParameterProperty',
]);

function hasOnlyTypes(node: Node): boolean {
  return (
    isErased(node) || isTypeOnly(node) || (node.type === 'TSModuleDeclaration' && declaredNames(node).length === 0)
  );
}

/** Whether a name only labels something, and is no use of a variable. */
function isLabel(node: Node, key: string, parent: Node): boolean {
  if (key === 'key' || key === 'property') return !('computed' in parent && parent.computed);
  if (key === 'name') return parent.type !== 'JSXOpeningElement' || node.type === 'JSXNamespacedName';
  if (key === 'id' || key === 'right') return parent.type === 'TSEnumMember' || parent.type === 'TSQualifiedName';
  return key === 'label' || key === 'meta' || key === 'exported' || key === 'imported';
}

function roleOf(key: string, parent: Node, outer: Scope, inner: Scope, role: Role): Role {
  if (key === 'key' || key === 'right' || key === 'decorators') return 'read';
  if (PATTERN.has(parent.type)) return role;
  if (parent.type === 'VariableDeclarator') return key === 'id' ? role : 'read';
  if (key === 'id') return { scope: parent.type.endsWith('Declaration') ? outer : inner, declaration: parent };
  if (key === 'params' || key === 'param') return { scope: inner, declaration: parent };
  if (key === 'local' && parent.type !== 'ExportSpecifier') return { scope: outer, declaration: parent };
  const isAssigned = key === 'left' && (parent.type === 'AssignmentExpression' || parent.type.startsWith('For'));
  return isAssigned || parent.type === 'UpdateExpression' ? 'write' : 'read';
}

/** The bodies of functions are analysed when they are asked for, since many questions concern only what runs at once. */
export class Scopes {
  readonly topLevel = new Map<string, Variable>();
  readonly #references = new Map<Node, Reference>();
  readonly #declared = new Map<Node, Variable>();
  readonly #program: Program;
  readonly #mayHaveTypes: boolean;
  /** The function that is being analysed. */
  #root: Node;
  #all: Reference[] | undefined;
  /** The functions that have not been entered yet, each with the scope of its parameters. */
  readonly #closed = new Map<Node, Scope>();

  constructor(program: Program) {
    this.#root = this.#program = program;
    this.#mayHaveTypes = !isSkimmed(program);
    this.#analyse(program, { outer: undefined, variables: this.topLevel });
  }

  /** Makes the names in a function's parameters and body known to `at`. */
  enter(node: Node): void {
    const scope = this.#closed.get(node);
    if (!scope) return;
    readBody(this.#program, node);
    this.#closed.delete(node);
    this.#analyse((this.#root = node), scope);
  }

  at(identifier: Node): Reference | undefined {
    return this.#references.get(identifier);
  }

  declaredAt(identifier: Node): Variable | undefined {
    return this.#declared.get(identifier);
  }

  /** Every reference in the file, in the order of the source. */
  all(): Reference[] {
    for (const node of this.#closed.keys()) this.enter(node);
    return (this.#all ??= [...this.#references.values()].toSorted((a, b) => a.node.start - b.node.start || 0));
  }

  /** The references that mean a top-level variable, or that would if the file declared one of that name. */
  usesOf(name: string): Reference[] {
    return this.all().filter((each) => each.name === name && each.variable?.isTopLevel !== false);
  }

  #declare(id: Node & { name: string }, { scope: { variables }, declaration }: Exclude<Role, string>): void {
    const { name } = id;
    const variable = variables.get(name) ?? {
      name,
      declarations: [],
      isTopLevel: variables === this.topLevel,
      within: this.#root,
    };
    variables.set(name, variable);
    variable.declarations.push(declaration);
    this.#declared.set(id, variable);
  }

  /** The walk is iterative, as trees can be deep. Names are looked up at the end, because declarations hoist. */
  #analyse(root: Node, rootScope: Scope): void {
    const found: Reference[] = [];
    const scopes: Scope[] = [];
    const stack: Visit[] = [{ node: root, parent: root, outer: rootScope, role: 'read' }];
    for (let top = stack.pop(); top; top = stack.pop()) {
      const { parent, outer, role } = top;
      const node = this.#mayHaveTypes ? unwrap(top.node) : top.node;
      const { type } = node;
      if (type === 'Identifier' || type === 'JSXIdentifier') {
        if (typeof role === 'object') this.#declare(node, role);
        else {
          found.push({ name: node.name, node, parent, variable: undefined, writes: role === 'write' });
          scopes.push(outer);
        }
        // Half of all nodes are names, and only a parameter of TypeScript has code below it.
        if (!this.#mayHaveTypes || type === 'JSXIdentifier' || !node.decorators?.length) continue;
      }
      if (this.#mayHaveTypes && hasOnlyTypes(node)) continue;
      if ((type === 'ExportAllDeclaration' || type === 'ExportNamedDeclaration') && node.source) continue;
      let inner = outer;
      if (node !== root && isFunction(node)) {
        if (type === 'FunctionDeclaration' && node.id) this.#declare(node.id, { scope: outer, declaration: node });
        this.#closed.set(node, { outer, variables: new Map() });
        continue;
      } else if (type === 'StaticBlock' || type === 'TSModuleBlock') inner = { outer, variables: new Map() };
      else if (BLOCK.has(type)) inner = { outer, variables: new Map(), holder: outer.holder ?? outer };
      const scope = type === 'VariableDeclaration' && (node.kind === 'var' ? (outer.holder ?? outer) : outer);
      for (const key in node) {
        const value = node[key as keyof Node] as unknown as Node | Array<Node | null> | null;
        if (typeof value !== 'object' || !value || !Object.hasOwn(node, key)) continue;
        if (key === 'id' && type === 'FunctionDeclaration') continue;
        const isList = Array.isArray(value);
        for (let at = 0; at < (isList ? value.length : 1); at++) {
          const child = isList ? value[at] : value;
          if (typeof child?.type !== 'string' || child.type === 'Literal' || isLabel(child, key, node)) continue;
          const its = scope ? { scope, declaration: child } : roleOf(key, node, outer, inner, role);
          stack.push({ node: child, parent: node, outer: inner, role: its });
        }
      }
    }
    found.forEach((reference, at) => {
      for (let scope = scopes[at]; scope && !reference.variable; scope = scope.outer) {
        reference.variable = scope.variables.get(reference.name);
      }
      this.#references.set(reference.node, reference);
    });
  }
}

const analysed = new WeakMap<Program, Scopes>();

export function scopesOf(program: Program): Scopes {
  return analysed.get(program) ?? (analysed.set(program, new Scopes(program)).get(program) as Scopes);
}

/** The property that a reference reads after a dot, if that is all that it does. */
export function memberRead({ node, parent }: Reference): string | undefined {
  const isObject = parent.type === 'MemberExpression' && unwrap(parent.object) === node;
  return isObject && !parent.computed ? keyName(parent.property) : undefined;
}

/** Whether a top-level variable may get a value at another time than its declaration. */
export function isReassigned(program: Program, name: string): boolean {
  const scopes = scopesOf(program);
  const isDeclaredTwice = (scopes.topLevel.get(name)?.declarations.length ?? 0) > 1;
  return isDeclaredTwice || scopes.usesOf(name).some(({ writes }) => writes) || scopes.usesOf('eval').length > 0;
}

/** Whether a top-level variable is assigned by a function, and so may change after its file has run. */
export function isAssignedInFunction(program: Program, name: string): boolean {
  const writes = scopesOf(program)
    .usesOf(name)
    .filter((use) => use.writes);
  const atTop = new Set<Node>();
  walk(program, (node) => !isFunction(node) && Boolean(atTop.add(node)));
  return writes.some(({ node }) => !atTop.has(node));
}
