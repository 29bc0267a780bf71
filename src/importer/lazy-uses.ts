// A stand-in cannot be tested, compared or serialised in the real value's place. This finds the uses that would.
import { quote } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { position } from '../base/text.js';
import { chain } from '../exports/graph.js';
import { shownKind } from '../exports/values.js';
import type { Binding, BoundModule, File, Module, Plan } from '../model/index.js';
import type { Context } from '../plan/context.js';
import { linkedWith, originOfBinding, standInsOf } from '../plan/lazy.js';
import { cookIdentifier, kindOfUse, parse, scopesOf, usesInMetadata } from '../syntax/index.js';
import type { Statement } from '../syntax/index.js';
import { mayBeUsedAsValue } from '../syntax/marks.js';

/** An importer as it is on disk, before any loader has compiled it. */
export interface WrittenImporter extends File {
  /** Whether its compiler turns the types of decorated classes into values. */
  hasMetadata?(): boolean;
}

/** Unless it breaks a cycle, an import with such a use is made at once. */
export interface UnsafeUse {
  name: string;
  /** The use's offset in the importer as it is written. A name that the import hands on has no use to be seen. */
  offset: number | undefined;
  /** The target imports the importer, so the import has to stay lazy. */
  breaksCycle: boolean;
  /** Undefined where the target runs at once in any case, so that nothing is lost. */
  warning: { code: 'IMPORTSPEC_LAZY_EAGER' | 'IMPORTSPEC_LAZY_STAND_IN'; message: string } | undefined;
}

/** A use that a stand-in does not simply forward. */
interface ValueUse {
  offset: number | undefined;
  needsIdentity: boolean;
}

function* usesOfName(context: Context, file: WrittenImporter, name: string, declared: number): Task<ValueUse[]> {
  // The parser takes longer to load than many a lazy target. Mostly the text shows that every use is forwarded.
  if (!mayBeUsedAsValue(file.source, name, declared)) return [];
  const { program, error } = yield* parse(context.host, file.url, file.source, true);
  if (error) return [];
  const inCode = scopesOf(program)
    .usesOf(name)
    .filter((use) => kindOfUse(use) !== 'forwarded')
    .map((use) => ({ offset: use.node.start, needsIdentity: kindOfUse(use) === 'needs identity' }));
  const inMetadata = file.hasMetadata?.() ? usesInMetadata(program, name) : [];
  return [...inMetadata.map(({ start }) => ({ offset: start, needsIdentity: true })), ...inCode];
}

function* usesOfBinding(
  context: Context,
  file: WrittenImporter,
  statements: readonly Statement[],
  { lazy }: BoundModule,
  { as }: Binding,
): Task<ValueUse[]> {
  const inNamespace = ({ namespace }: Statement): boolean => namespace !== undefined && lazy !== '';
  const holders = statements.filter(
    (each) => each.star || each.bare || inNamespace(each) || each.values.some(({ name }) => name === as),
  );
  const isHandedOn = statements.length === 0 || holders.some((each) => each.keyword === 'export' || inNamespace(each));
  if (isHandedOn) return [{ offset: undefined, needsIdentity: false }];
  const uses: ValueUse[] = [];
  for (const { values, bare } of holders) {
    for (const { local } of bare ? [{ local: as }] : values.filter(({ name }) => name === as)) {
      uses.push(...(yield* usesOfName(context, file, cookIdentifier(local), bare ? 0 : 1)));
    }
  }
  return uses;
}

function warningFor(
  { request }: Plan,
  file: File,
  name: string,
  { offset }: ValueUse,
  breaksCycle: boolean,
): UnsafeUse['warning'] {
  const at = offset === undefined ? request.at : position(file.source, offset);
  const place = at ? `${file.url}:${at.line}:${at.column}` : file.url;
  const outcome = breaksCycle
    ? 'The import breaks a cycle, so it stays lazy, and that use may get the stand-in'
    : `So ${quote(request.specifier)} is imported at once`;
  const message =
    `${quote(name)} is ${offset === undefined ? 'handed on' : 'used as a value'} at ${place}, and a lazy named ` +
    `import can only be called, constructed or read from. ${outcome}. A namespace import (import * as m) serves every use.`;
  return { code: breaksCycle ? 'IMPORTSPEC_LAZY_STAND_IN' : 'IMPORTSPEC_LAZY_EAGER', message };
}

function* leadsBack(context: Context, target: Module, file: File): Task<boolean> {
  return (yield* chain(context, target, file.url)) !== undefined;
}

/** The first use of a lazy named import that its stand-in would get wrong. It also marks the functions that are passed on. */
export function* findUnsafeUse(
  context: Context,
  plan: Plan,
  file: WrittenImporter,
  statements: readonly Statement[],
): Task<UnsafeUse | undefined> {
  let first: UnsafeUse | undefined;
  for (const { bound, target } of plan.modules) {
    for (const binding of standInsOf(bound, plan.request.wanted)) {
      const uses = yield* usesOfBinding(context, file, statements, bound, binding);
      if (!uses[0]) continue;
      const origin = yield* originOfBinding(context, target.module, binding);
      const isFunction = binding.kind === 'method' || (origin && (yield* shownKind(context, origin)) === 'function');
      const unsafe = isFunction ? uses.find(({ needsIdentity }) => needsIdentity) : uses[0];
      if (isFunction) binding.passedOn = true;
      if (first?.warning) continue;
      if (unsafe) {
        const breaksCycle = yield* leadsBack(context, target.module, file);
        const warning = warningFor(plan, file, binding.as, unsafe, breaksCycle);
        first = { name: binding.as, offset: unsafe.offset, breaksCycle, warning };
      } else if (!first && binding.kind !== 'method' && (yield* linkedWith(context, file.url)).has(target.module)) {
        // Another import has the real function, which may meet this one.
        if (yield* leadsBack(context, target.module, file)) continue;
        first = { name: binding.as, offset: uses[0].offset, breaksCycle: false, warning: undefined };
      }
    }
  }
  return first;
}
