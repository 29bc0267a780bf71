// Finds the calls that name a module by a spec. The loader serves them as they happen; other hosts must beforehand.
import type { Attributes } from '../base/urls.js';
import { children, isFunction, keyName, unwrap, type Node, type Program } from '../exports/ast.js';
import { SPEC_IN_SOURCE } from '../spec/detect.js';

export interface Call {
  /** `mock` is a test runner's function that takes a specifier, such as `vi.mock`. */
  kind: 'import' | 'require' | 'mock';
  /** Undefined when it is computed, and its text shows a spec. */
  written: string | undefined;
  attributes: Attributes;
  /** The offset of the argument. */
  quote: number;
  /** Past the closing parenthesis. */
  end: number;
  /** The program catches what the call throws. */
  isCaught: boolean;
}

const MOCKING = /^(?:(?:do|un|doUn|dont|set|import|require)?[mM]ock|unstable_mockModule|(?:import|require)Actual)$/;

function kindOf(node: Node): Call['kind'] | undefined {
  if (node.type === 'ImportExpression') return 'import';
  if (node.type === 'TSExternalModuleReference') return 'require';
  if (node.type !== 'CallExpression') return undefined;
  const { callee } = node;
  if (callee.type === 'Identifier') return callee.name === 'require' ? 'require' : undefined;
  if (callee.type !== 'MemberExpression' || callee.object.type !== 'Identifier') return undefined;
  const isRunner = callee.object.name === 'vi' || callee.object.name === 'jest';
  return isRunner && MOCKING.test(keyName(callee.property, callee.computed) ?? '') ? 'mock' : undefined;
}

function argumentOf(node: Node): Node | undefined {
  if (node.type === 'ImportExpression') return node.source;
  return node.type === 'CallExpression' ? node.arguments[0] : (node as { expression?: Node }).expression;
}

export function textOf(node: Node): string | undefined {
  if (node.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  const isFixed = node.type === 'TemplateLiteral' && node.expressions.length === 0;
  return isFixed ? (node.quasis[0]?.value.cooked ?? undefined) : undefined;
}

function fieldsOf(node: Node | null | undefined): Array<[string, Node]> {
  return (node?.type === 'ObjectExpression' ? node.properties : []).flatMap((field) =>
    field.type === 'Property' ? [[keyName(field.key, field.computed) ?? '', field.value] as [string, Node]] : [],
  );
}

function attributesOf(node: Node): Attributes {
  const options = fieldsOf(node.type === 'ImportExpression' ? node.options : undefined);
  const fields = fieldsOf(options.find(([key]) => key === 'with')?.[1]);
  return Object.fromEntries(fields.map(([key, value]) => [key, textOf(value) ?? '']));
}

/** Whether what is thrown in `child` is caught, given that this is known of its parent. */
function catches(parent: Node, child: Node, isCaught: boolean): boolean {
  if (isFunction(parent)) return false;
  if (parent.type === 'TryStatement' && parent.handler && child === parent.block) return true;
  if (parent.type !== 'CallExpression' || child !== parent.callee || child.type !== 'MemberExpression') return isCaught;
  const method = keyName(child.property, child.computed);
  return isCaught || method === 'catch' || (method === 'then' && parent.arguments.length > 1);
}

export function findCalls(program: Program, source: string): Call[] {
  const calls: Call[] = [];
  const stack: Array<[node: Node, isCaught: boolean]> = [[program, false]];
  for (let top = stack.pop(); top; top = stack.pop()) {
    const [node, isCaught] = top;
    const kind = kindOf(node);
    const argument = kind && argumentOf(node);
    if (kind && argument) {
      const written = textOf(unwrap(argument));
      const { start: quote, end } = argument;
      // A spec's key may be the last thing in a template, before a value that is computed.
      const showsSpec = written !== undefined || SPEC_IN_SOURCE.test(source.slice(quote, end).replaceAll('${', '='));
      if (showsSpec) calls.push({ kind, written, attributes: attributesOf(node), quote, end: node.end, isCaught });
    }
    for (const child of children(node).toReversed()) stack.push([child, catches(node, child, isCaught)]);
  }
  return calls;
}
