// A stand-in cannot be tested, compared or serialised in the real value's place. This finds the uses that would.
import { quote } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { position } from '../base/text.js';
import { chain } from '../exports/graph.js';
import { showsFunction } from '../exports/values.js';
import type { File, Plan } from '../model/index.js';
import type { Context } from '../plan/context.js';
import { originOfBinding, standInsOf } from '../plan/lazy.js';
import { cookIdentifier, parse, scopesOf, unwrap, type Node, type Reference, type Statement } from '../syntax/index.js';
import { mayBeUsedAsValue } from '../syntax/marks.js';

export interface UnsafeUse {
  name: string;
  /** The use's offset in the importer as it is written. A name that the import hands on has no use to be seen. */
  offset: number | undefined;
  /** The target imports the importer, so the import has to stay lazy. */
  breaksCycle: boolean;
  message: string;
}

/** Whether the parent calls, constructs or reads a property of the node, which is all that a stand-in can forward. */
function isServed({ node, parent }: Reference): boolean {
  const is = (part: Node | null): boolean => part !== null && unwrap(part) === node;
  switch (parent.type) {
    case 'CallExpression':
    case 'NewExpression':
      return is(parent.callee);
    case 'MemberExpression':
      return is(parent.object);
    case 'TaggedTemplateExpression':
      return is(parent.tag);
    case 'ClassDeclaration':
    case 'ClassExpression':
      return is(parent.superClass);
    case 'BinaryExpression':
      return is(parent.right) && (parent.operator === 'instanceof' || parent.operator === 'in');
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

function* firstUnservedUse(
  context: Context,
  { url, source }: File,
  name: string,
  declared: number,
): Task<number | undefined> {
  // The parser takes longer to load than many a lazy target. Mostly the text shows that every use is served.
  if (!mayBeUsedAsValue(source, name, declared)) return undefined;
  const { program, error } = yield* parse(context.host, url, source, true);
  return error
    ? undefined
    : scopesOf(program)
        .usesOf(name)
        .find((use) => !isServed(use))?.node.start;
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
      if (!isHandedOn) {
        for (const { values, bare } of holders) {
          for (const { local } of bare ? [{ local: as }] : values.filter(({ name }) => name === as)) {
            offset ??= yield* firstUnservedUse(context, file, cookIdentifier(local), bare ? 0 : 1);
          }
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
