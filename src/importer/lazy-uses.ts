// A stand-in cannot be tested, compared or serialised in the real value's place. This finds the uses that would.
import { quote } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { escapeRegExp, position } from '../base/text.js';
import { children, isFunction, parse, unwrap, type Node } from '../exports/ast.js';
import { isErased } from '../exports/erasure.js';
import { chain } from '../exports/graph.js';
import { cookIdentifier } from '../exports/lex.js';
import { declaredNames, patternNames, topLevelNames } from '../exports/scope.js';
import type { Context } from '../exports/types.js';
import { showsFunction } from '../exports/values.js';
import { originOfBinding, standInsOf } from '../plan/lazy.js';
import type { Plan } from '../plan/plan.js';
import type { Statement } from './statements.js';

export interface File {
  url: string;
  source: string;
}

export interface UnsafeUse {
  name: string;
  /** In the importer as it is written. Undefined for a name that the import hands on, whose uses cannot be seen. */
  offset: number | undefined;
  /** The target imports the importer, so the import has to stay lazy. */
  breaksCycle: boolean;
  message: string;
}

/** Whether the parent calls, constructs or reads a property of the node, which is all that a stand-in can forward. */
function isServed(node: Node, parent: Node): boolean {
  switch (parent.type) {
    case 'CallExpression':
    case 'NewExpression':
      return parent.callee === node;
    case 'MemberExpression':
      return parent.object === node;
    case 'TaggedTemplateExpression':
      return parent.tag === node;
    case 'ClassDeclaration':
    case 'ClassExpression':
      return parent.superClass === node;
    case 'BinaryExpression':
      return parent.right === node && (parent.operator === 'instanceof' || parent.operator === 'in');
    case 'VariableDeclarator':
      return parent.id.type === 'ObjectPattern' || parent.id.type === 'ArrayPattern';
    case 'ForOfStatement':
    case 'SpreadElement':
    case 'Decorator':
      return true;
    default:
      return false;
  }
}

/** Whether the node only labels something, and is no use of a variable. */
function isLabel(node: Node, parent: Node): boolean {
  if (parent.type === 'ExportSpecifier') return parent.local !== node;
  if ('computed' in parent && parent.computed) return false;
  if (parent.type === 'MemberExpression') return parent.property === node;
  return (
    ('key' in parent && parent.key === node && (parent as { value?: unknown }).value !== node) || 'label' in parent
  );
}

function hides(node: Node, name: string): boolean {
  if (isFunction(node) && 'params' in node) {
    const own = node.type === 'FunctionExpression' ? [node.id] : [];
    return [...(node.params as Node[]), ...own].flatMap(patternNames).includes(name);
  }
  if (node.type === 'BlockStatement') return topLevelNames(node as never).has(name);
  if (node.type === 'CatchClause') return patternNames(node.param).includes(name);
  const head = node.type === 'ForStatement' ? node.init : node.type.startsWith('For') && 'left' in node && node.left;
  return Boolean(head) && declaredNames(head as Node).includes(name);
}

function* firstUnservedUse(
  context: Context,
  { url, source }: File,
  name: string,
  declared: number,
): Task<number | undefined> {
  // The parser takes longer to load than many a lazy target. Mostly the text shows that every use is served.
  const doubtful = new RegExp(
    `(?<![\\w$]|[\\w$)\\]]\\.)(?<!\\b(?:new|extends|instanceof) )${escapeRegExp(name)}(?![\\w$]|[.(\\[])`,
    'g',
  );
  if ((source.match(doubtful)?.length ?? 0) <= declared && !source.includes('\\u')) return undefined;
  const { program, error } = yield* parse(context.host, url, source, true);
  const stack: Array<[node: Node, parent: Node]> = error ? [] : [[program, program]];
  for (let top = stack.pop(); top; top = stack.pop()) {
    const [outer, parent] = top;
    const node = unwrap(outer);
    if (node.type === 'Identifier' && node.name === name && !isLabel(outer, parent) && !isServed(outer, parent)) {
      return node.start;
    }
    const isLink =
      node.type === 'ImportDeclaration' || (node.type.startsWith('Export') && 'source' in node && node.source);
    if (isLink || isErased(node) || hides(node, name)) continue;
    for (const child of children(node).toReversed()) stack.push([child, node]);
  }
  return undefined;
}

/** The first use of a lazy named import that its stand-in would get wrong. `file` is the importer as it is written. */
export function* findUnsafeUse(
  context: Context,
  plan: Plan,
  file: File,
  statements: readonly Statement[],
): Task<UnsafeUse | undefined> {
  for (const { bound, target } of plan.modules) {
    for (const binding of standInsOf(bound, plan.request.wanted)) {
      const { as, kind } = binding;
      if (kind === 'method') continue;
      const holders = statements.filter(
        ({ values, star, bare, namespace }) =>
          star || bare || (namespace !== undefined && bound.lazy !== '') || values.some(({ name }) => name === as),
      );
      let offset: number | undefined;
      const isHandedOn =
        statements.length === 0 ||
        holders.some(
          ({ keyword, namespace }) => keyword === 'export' || (namespace !== undefined && bound.lazy !== ''),
        );
      for (const { values, bare } of isHandedOn ? [] : holders) {
        for (const { local } of bare ? [{ local: as }] : values.filter(({ name }) => name === as)) {
          offset ??= yield* firstUnservedUse(context, file, cookIdentifier(local), bare ? 0 : 1);
        }
      }
      if (!isHandedOn && offset === undefined) continue;
      const origin = yield* originOfBinding(context, target.module, binding);
      if (origin && (yield* showsFunction(context, origin))) continue;
      const breaksCycle = (yield* chain(context, target.module, file.url)) !== undefined;
      const at = offset === undefined ? plan.request.at : position(file.source, offset);
      const place = at ? `${file.url}:${at.line}:${at.column}` : file.url;
      const outcome = breaksCycle
        ? 'The import breaks a cycle, so it stays lazy, and that use may get the stand-in'
        : `So ${quote(plan.request.specifier)} is imported at once`;
      const message =
        `${quote(as)} is ${offset === undefined ? 'handed on' : 'used as a value'} at ${place}, and a lazy named ` +
        `import can only be called, constructed or read from. ${outcome}. A namespace import (import * as m) serves every use.`;
      return { name: as, offset, breaksCycle, message };
    }
  }
  return undefined;
}
