// Plans the statements of a file that share one specifier with a spec, and words what takes their place.
import { UnreadableTarget } from '../base/errors.js';
import { moduleRequest } from '../base/quoting.js';
import type { Task } from '../base/task.js';
import type { Position } from '../base/text.js';
import { isTypeScript } from '../base/urls.js';
import { emitModules, emitUnreadable } from '../emit/module.js';
import { keep, recall } from '../exports/cache.js';
import { unfilteredTarget } from '../exports/names.js';
import { refresh, resolve } from '../exports/target.js';
import { NAMESPACE, waitsForTarget } from '../model/index.js';
import type { Edit, GeneratedModule, Plan, SpecImport, WantedNames } from '../model/index.js';
import type { Context } from '../plan/context.js';
import { locateIn, plan } from '../plan/plan.js';
import { listFor, specOf, targetOf } from '../plan/selection.js';
import { wantedBy, type Statement } from '../syntax/index.js';
import type { BareScope } from './bare.js';
import { directSources, generatedSource } from './direct.js';
import { replaceSpecifier, replaceStatement, takeFromEach, takeNames, type Source } from './edits.js';
import { findUnsafeUse, type UnsafeUse, type WrittenImporter } from './lazy-uses.js';

/** What serves the statements of a file that share one specifier. */
export interface ServedImport {
  statements: readonly Statement[];
  edits: Edit[];
  generated: GeneratedModule[];
  plans: Plan[];
  /** The names that a bare import declares. */
  declared: string[];
  unsafeUse?: UnsafeUse | undefined;
  /** The target could not be read. The edits let Node meet it, and word the fault. */
  unreadable?: UnreadableTarget;
}

export interface Importer {
  /** The importer as it is on disk, before any loader has compiled it. */
  asWritten(): WrittenImporter;
  bare: BareScope;
}

/** Plans an import. A lazy one is made at once if the importer uses a name in a way that no stand-in can serve. */
export function* planSafely(
  context: Context,
  request: SpecImport,
  file: () => WrittenImporter,
  statements: readonly Statement[],
): Task<[Plan, UnsafeUse | undefined]> {
  const lazy = yield* plan(context, request);
  const mayStandIn = !request.required && lazy.modules.some(({ bound }) => bound.lazy !== undefined);
  const use = mayStandIn ? yield* findUnsafeUse(context, lazy, file(), statements) : undefined;
  if (use?.warning) context.host.warn(use.warning.code, use.warning.message);
  if (!use || use.breaksCycle) return [lazy, use];
  return [yield* plan(context, { ...request, eager: true }), use];
}

/** Which modules the statements need: the main one, and two that must not be the same as that. */
interface Needed {
  main: WantedNames;
  /** A second module serves the names in braces that `main` must not show to a namespace or a star. */
  braces?: WantedNames;
  /** `import * as` under `lazy` gets an object of the runtime's in place of a namespace. */
  lazyNamespace: boolean;
}

function splitWanted(context: Context, specifier: string, statements: readonly Statement[]): Needed {
  const wanted = wantedBy(statements);
  if (wanted.rest === 'none') return { main: wanted, lazyNamespace: false };
  const spec = specOf(context, specifier);
  const lazyNamespace = spec.options.lazy && statements.some(({ namespace }) => namespace !== undefined);
  if (lazyNamespace && wanted.rest === 'namespace') return { main: { ...wanted, rest: 'none' }, lazyNamespace };
  const whole: WantedNames = { names: [], rest: wanted.rest };
  if (listFor(spec, wanted).length === listFor(spec, whole).length) return { main: wanted, lazyNamespace };
  return { main: whole, braces: { names: wanted.names, rest: 'none' }, lazyNamespace };
}

export function* serveImport(
  context: Context,
  given: SpecImport,
  statements: readonly Statement[],
  importer: Importer,
  at: () => Position,
): Task<ServedImport> {
  const served: ServedImport = { statements, edits: [], generated: [], plans: [], declared: [] };
  const request = { ...given };
  const outer = context.dependencies;
  // A set of its own, so that what is kept for other importers does not depend on all of this one's imports.
  outer.add((context.dependencies = new Set()));
  try {
    request.resolved = yield* resolve(context, targetOf(context, request), request.base, request.attributes);
    yield* refresh(context, request.resolved, request.attributes);
    if (yield* serveAsBefore(context, request, served)) return served;
    request.at = at();
    yield* serveAnew(context, request, served, importer);
    return served;
  } catch (thrown) {
    request.at = at();
    const error = locateIn(thrown, request);
    if (!(error instanceof UnreadableTarget)) throw error;
    const generated = emitUnreadable(context.host, request, error);
    const source = generatedSource(generated);
    const edits = statements.map((statement) => replaceSpecifier(statement, source.request));
    return { ...served, edits, generated, unreadable: error };
  } finally {
    context.dependencies = outer;
  }
}

/** The two common cases that need no plan of their own: a star that filters nothing, and names that others took too. */
function* serveAsBefore(context: Context, request: SpecImport, served: ServedImport): Task<boolean> {
  const [statement, second] = served.statements;
  const { specifier, base, importer, attributes } = request;
  if (!statement || second || base !== importer || context.host.debug) return false;
  if (statement.star) {
    // The target may have been found under another ending than the one that is written.
    if (isTypeScript(specOf(context, specifier).target) && !isTypeScript(request.resolved?.url ?? '')) return false;
    const target = yield* unfilteredTarget(context, request, attributes);
    const from = moduleRequest(specOf(context, specifier).target, attributes);
    if (target) served.edits.push(replaceSpecifier(statement, from));
    return target !== undefined;
  }
  const known = recall<{ plan: Plan; sources: Source[] }>(context, 'direct', keyOf(request));
  if (!known) return false;
  served.plans.push(known.plan);
  served.edits.push(takeFromEach(statement, statement.values, known.sources));
  return true;
}

/** Many files write the same import. One that its target serves directly is the same for all. */
function keyOf({ resolved, specifier, wanted, attributes }: SpecImport): string {
  return `${resolved?.url}\0${specifier}\0${attributes['type']}\0${wanted.rest}\0${wanted.names.join('\0')}`;
}

function* serveAnew(context: Context, request: SpecImport, served: ServedImport, importer: Importer): Task<void> {
  const { statements } = served;
  const wanted = splitWanted(context, request.specifier, statements);
  const planFor = function* (names: WantedNames): Task<Plan> {
    const [result, use] = yield* planSafely(context, { ...request, wanted: names }, importer.asWritten, statements);
    served.unsafeUse ??= use;
    served.plans.push(result);
    return result;
  };
  const publish = (result: Plan): Source => {
    served.generated.push(...emitModules(context.host, result));
    return generatedSource(served.generated);
  };

  const main = yield* planFor(wanted.main);
  const isCovered = (name: string): boolean => main.selection.selectedNames.some(({ as }) => as === name);
  const braces = wanted.braces?.names.every(isCovered) === false ? publish(yield* planFor(wanted.braces)) : undefined;
  const lazyNamespace = wanted.lazyNamespace ? publish(yield* planFor(NAMESPACE)) : undefined;
  const needsMain = !lazyNamespace || wanted.main.names.length > 0 || wanted.main.rest !== 'none';
  const direct = braces ? undefined : directSources(main, statements);
  const sources = direct ?? (needsMain ? [publish(main)] : []);
  // What an include leads to may change with the mocks, and a leaf's name with the importer.
  const isSameForAll =
    !main.request.eager && main.modules.length === 1 && main.selection.includes.length === 0 && !main.barrel?.skipped;
  if (direct && isSameForAll && request.wanted.rest === 'none' && request.base === request.importer) {
    keep(context, 'direct', keyOf(request), { plan: main, sources });
  }

  // The main module runs first, whichever statement does: it is the one that calls `onImport`.
  const forBraces = braces ? [{ ...(sources[0] as Source), bindings: new Map() }, braces] : sources;

  for (const statement of statements) {
    const { keyword, values, namespace, bare, star } = statement;
    const [first] = sources;
    if (bare) {
      const names = yield* importer.bare.declare(main);
      served.declared.push(...names);
      const declared = names.map((name) => ({ name, local: name }));
      const edit = takeFromEach(statement, declared, sources);
      // A compiler that comes after would drop an import whose names are not used.
      const mayBeErased = context.host.standalone && isTypeScript(request.importer) && names.length > 0;
      if (mayBeErased) edit.text = [...sources.map((source) => `import ${source.request}`), edit.text].join('; ');
      served.edits.push(edit);
    } else if (first && (star || (namespace !== undefined && !lazyNamespace && !(braces && values.length > 0)))) {
      served.edits.push(replaceSpecifier(statement, first.request));
    } else if (namespace === undefined) served.edits.push(takeFromEach(statement, values, forBraces));
    else {
      const named = forBraces.flatMap((source) => takeNames(keyword, values, source));
      const whole = lazyNamespace
        ? takeNames(keyword, [{ name: 'default', local: namespace }], lazyNamespace)
        : [`${keyword} * as ${namespace} from ${first?.request}`];
      served.edits.push(replaceStatement(statement, lazyNamespace ? [...named, ...whole] : [...whole, ...named]));
    }
  }
}

/** Whether a generated module of this import may have to wait for a file that is in a cycle with the importer. */
export function mayWait({ plans }: ServedImport): boolean {
  return plans.some(({ modules }) => modules.some(({ bound, inCycle }) => waitsForTarget(bound) && inCycle !== false));
}
