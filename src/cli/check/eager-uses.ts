// Finds the names that code is sure to use when it runs. Whatever depends on a condition is left out, so that a
// program that Node runs is never accused.
import { children, isFunction, keyName, unwrap, walk, type Node, type Program } from '../../exports/ast.js';
import { patternNames, topLevelNames } from '../../exports/scope.js';
import { isErased } from '../../exports/erasure.js';

export interface Use {
  name: string;
  /** In `name.member`. */
  member?: string | undefined;
  /** What is done with the name, or with its member. `touch` is anything else that fails on `undefined`. */
  how: 'read' | 'touch' | 'call';
  offset: number;
}

type Hidden = ReadonlySet<string>;

function contains(root: Node, types: RegExp): boolean {
  let found = false;
  walk(root, (node) => !(found ||= types.test(node.type)) && !isFunction(node));
  return found;
}

/** The parts of a node that always run with it. */
function certainParts(node: Node): Array<Node | null | undefined> {
  switch (node.type) {
    case 'IfStatement':
    case 'ConditionalExpression':
    case 'WhileStatement':
      return [node.test];
    case 'LogicalExpression':
      return [node.left];
    case 'AssignmentExpression':
      return /^(?:&&|\|\||\?\?)=$/.test(node.operator) ? [node.left] : [node.left, node.right];
    case 'SwitchStatement':
      return [node.discriminant];
    case 'ForInStatement':
    case 'ForOfStatement':
      return [node.right];
    case 'VariableDeclarator':
      return [node.init];
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return [node.declaration];
    case 'Property':
      return [node.computed ? node.key : undefined, node.value];
    case 'MethodDefinition':
    case 'PropertyDefinition':
    case 'AccessorProperty':
      return [node.computed ? node.key : undefined, node.static ? node.value : undefined];
    case 'TSEnumDeclaration':
      return [];
    default:
      return /^(?:(?:Expression|Return|Throw)Statement|VariableDeclaration|ClassBody|Template\w+|Spread\w+|\w+Expression|TSTypeAssertion)$/.test(
        node.type,
      ) && node.type !== 'ChainExpression'
        ? children(node)
        : [];
  }
}

class Collector {
  readonly uses: Use[] = [];

  /** `leaves` matches the nodes after which the rest may never run, or run only later. */
  statements(body: readonly Node[], hidden: Hidden, leaves?: RegExp): void {
    for (const statement of body) {
      if (leaves && contains(statement, /^AwaitExpression$/)) return;
      this.visit(statement, hidden);
      if (leaves && contains(statement, leaves)) return;
    }
  }

  block(block: Node, outer: Hidden): void {
    const body = (block as Program).body;
    const hidden = new Set([...outer, ...topLevelNames(block as Program)]);
    this.statements(body, hidden, /^(?:Return|Break|Continue)Statement$/);
  }

  call(node: Node, outer: Hidden): void {
    if (!('params' in node) || !('body' in node) || !node.body || ('generator' in node && node.generator)) return;
    const own = node.type === 'FunctionExpression' ? node.id : undefined;
    const hidden = new Set([...outer, ...[...(node.params as Node[]), own].flatMap(patternNames)]);
    const body = node.body as Node;
    if (body.type === 'BlockStatement') this.block(body, hidden);
    else if (!contains(body, /^AwaitExpression$/)) this.visit(body, hidden);
  }

  visit(start: Node | null | undefined, hidden: Hidden, how: Use['how'] = 'read'): void {
    if (!start || isErased(start)) return;
    const node = unwrap(start);
    if (isFunction(node)) return how === 'call' ? this.call(node, hidden) : undefined;
    switch (node.type) {
      case 'Identifier':
        if (!hidden.has(node.name)) this.uses.push({ name: node.name, how, offset: node.start });
        return;
      case 'MemberExpression': {
        const object = unwrap(node.object);
        const member = keyName(node.property, node.computed);
        if (object.type !== 'Identifier') this.visit(object, hidden, 'touch');
        else if (!hidden.has(object.name)) {
          this.uses.push({ name: object.name, member, how: member === undefined ? 'touch' : how, offset: node.start });
        }
        return node.computed ? this.visit(node.property, hidden) : undefined;
      }
      case 'CallExpression':
      case 'NewExpression':
        for (const argument of node.arguments) this.visit(argument, hidden);
        return this.visit(node.callee, hidden, 'call');
      case 'ClassDeclaration':
      case 'ClassExpression':
        this.visit(node.superClass, hidden, 'touch');
        return this.visit(node.body, new Set([...hidden, ...patternNames(node.id)]));
      case 'BlockStatement':
      case 'StaticBlock':
        return this.block(node, hidden);
      default:
        for (const part of certainParts(node)) this.visit(part, hidden);
    }
  }
}

export function usesAtTopLevel(program: Program): Use[] {
  const collector = new Collector();
  collector.statements(program.body, new Set());
  return collector.uses;
}

/** The outer names that a call of a function uses before it returns or waits. */
export function usesInCall(node: Node): Use[] {
  const collector = new Collector();
  collector.call(node, new Set());
  return collector.uses;
}
