// What a spec selects from its target, and from the modules that the target includes.
import { ImportSpecError, isKind, LIMITS, locate, quote, quoteAll, suggest } from '../base/errors.js';
import { methodNames } from '../base/members.js';
import type { Task } from '../base/task.js';
import { computeOnce, remember } from '../exports/cache.js';
import { parseTarget } from '../exports/describe.js';
import { readMenu } from '../exports/menu.js';
import { nameTable } from '../exports/names.js';
import { findTarget, targetAt } from '../exports/target.js';
import type { Located } from '../model/alias.js';
import type { SpecFinder } from '../model/host.js';
import { findSpec, holderOf, isWrapped, namesExport, renames, WHOLE } from '../model/index.js';
import type { Menu } from '../model/menu.js';
import type { Module, Target } from '../model/module.js';
import type { Offer, SelectedName, Selection, SpecImport, WantedNames } from '../model/plan.js';
import type { Item, Spec } from '../model/spec.js';
import { DEFAULTS_ITEM, nameItem } from '../spec/list.js';
import { parseOptions } from '../spec/options.js';
import { parseSpec } from '../spec/parse.js';
import { untypedArguments } from './arguments.js';
import { withBehind } from './behind.js';
import type { Context } from './context.js';
import { includedNames } from './includes.js';
import { menuOffer } from './menu-offer.js';
import { methodOffer, moduleOffer, namesUnknown, probe } from './offer.js';
import { rename } from './rename.js';
import { select, selectedName } from './select.js';
import { needsBehind } from './sources.js';
import { checkVersion } from './version.js';

/** The way from a spec down to one of its includes. */
interface Includes {
  /** The modules whose includes led here, outermost first. */
  preludes: readonly Module[];
  /** The includes that are selected already. Several preludes may include one module, and each of those the next. */
  done: Map<string, Selection>;
  /** The modules whose stars led here. */
  barrels?: readonly Module[];
}

/** The parsed spec; an entry of `include` may have none, and then gets the defaults. */
export function specOf(context: Context, specifier: string): Spec {
  const parse = (): Spec => parseSpec(specifier) ?? { target: specifier, list: undefined, options: parseOptions([]) };
  return computeOnce(context, 'spec', specifier, parse);
}

/** The specifier to resolve. An alias that has a spec of its own names no file, so a second spec has no target. */
export function targetOf(context: Context, located: Located): string {
  return splitTarget(located, context.host, specOf(context, located.specifier));
}

export function splitTarget({ specifier, base }: Located, host: SpecFinder, spec = parseSpec(specifier)): string {
  const target = spec?.target ?? specifier;
  const first = findSpec(target, base, host);
  if (!first) return target;
  const problem = `${quote(target)} has a spec already: it stands for ${quote(first.specifier)}.`;
  throw new ImportSpecError('SYNTAX', `${problem} Import the alias alone, or put one spec on its target.`, {
    specifier,
  });
}

export function listFor(spec: Spec, { names, rest }: WantedNames): Item[] {
  if (spec.list) return spec.list[0]?.exclude ? [DEFAULTS_ITEM, ...spec.list] : spec.list;
  if (renames(spec.options)) return [DEFAULTS_ITEM, ...names.filter((name) => name === 'default').map(nameItem)];
  return [...(rest === 'none' ? [] : [DEFAULTS_ITEM]), ...names.map(nameItem)];
}

export function* selectionFor(context: Context, request: SpecImport, way?: Includes): Task<Selection> {
  const { specifier, base, attributes, resolved, wanted, required, isImplied } = request;
  const target = resolved
    ? yield* targetAt(context, resolved, attributes)
    : yield* findTarget(context, targetOf(context, request), base, attributes);
  const { module } = target;
  const key = JSON.stringify([target.resolved.url, specifier, wanted, attributes, required, isImplied]);
  const work = (): Task<Selection> => selectAt(context, request, target, way ?? { preludes: [], done: new Map() });
  try {
    if (way) return way.done.get(key) ?? (way.done.set(key, yield* work()).get(key) as Selection);
    // Many files write the same import. But a mock, of the target or of an include, may be gone by the next one.
    const mayChange = isWrapped(target) || (!isImplied && Boolean((yield* readMenu(context, module))?.include.length));
    return yield* mayChange ? work() : remember(context, 'selection', key, work);
  } catch (error) {
    // A lexer accepts much that is not JavaScript, and "not exported" would hide the real fault.
    const isMissing = isKind(error, 'NOT_EXPORTED') || isKind(error, 'UNKNOWN_TAG');
    if (isMissing && module.format === 'module') yield* parseTarget(context.host, module.url, module.source, true);
    throw locate(error, { specifier, importer: request.importer, target: module.url });
  }
}

function* selectAt(context: Context, request: SpecImport, target: Target, way: Includes): Task<Selection> {
  const { specifier, wanted } = request;
  const spec = specOf(context, specifier);
  const { options } = spec;
  const module =
    request.required && (yield* isOneValue(context, target.module))
      ? { ...target.module, format: 'commonjs' as const, facade: false }
      : target.module;
  const menu = request.isImplied ? undefined : yield* readMenu(context, target.module);
  if (options.version !== undefined) checkVersion(context, options.version, module, menu);

  const list = listFor(spec, wanted);
  const holder = holderOf(options);
  const includes = menu ? yield* selectIncludes(context, menu, module, way) : [];
  const only = menu ? undefined : holder === undefined ? namesOnly(list) : [holder];
  const probing = options.probe && holder === undefined;
  const own = yield* moduleOffer(context, module, spec.target, { only, probing });
  const included = includedNames(includes, menu, own);
  const gives = (name: string): boolean => included.has(name) || menu?.generated.has(name) === true;
  const front = { module, menu, exports: own, includes, gives };
  const barrels = [...(way.barrels ?? []), module];
  const mayLook = !request.isImplied && !way.barrels?.includes(module);
  const [exports, behind] =
    mayLook && (yield* needsBehind(context, front, holder === undefined ? list : [], only, takesAnyName(request, spec)))
      ? yield* withBehind(context, front, [...barrels, ...way.preludes], (inner) =>
          selectionFor(context, inner, { ...way, barrels }),
        )
      : [own, { selections: [], generated: [], hasFallback: false }];
  const withMenu = menu && menuOffer(exports, menu, [...included.keys()], options.private);
  let offer = withMenu ?? exports;

  if (holder !== undefined) {
    const [held] = select([nameItem(holder)], offer);
    if (gives(holder) || held?.isFallback || held?.from) {
      const problem = `${quote(holder)} is generated or included, and "object" and "new" need a plain export.`;
      throw new ImportSpecError('NOT_EXPORTED', `${problem} Import it, and pass it to methodsOf.`);
    }
    const methods = (): string[] => listMethods(context, spec, holder, module);
    offer = methodOffer(`the ${quote(holder)} of ${spec.target}`, methods, options.private);
  }

  // CommonJS that shows no names is a set-up module when included, such as a polyfill. `require` finds them as it runs.
  const mayShowNone =
    !spec.list &&
    holder === undefined &&
    (way.preludes.length > 0 || takesAnyName(request, spec) || request.isImplied === true);
  const generatedBehind = new Set(behind.generated);
  // Any default of such a `require` may have stood in braces, where a generator behind a star wins over its export.
  const inBraces = (selected: SelectedName): SelectedName =>
    (takesAnyName(request, spec) && generatedBehind.has(selected.name) && offer.behind?.(selected.name)) || selected;
  const selectedNames = rename(selectUnless(mayShowNone, list, offer).map(inBraces), options);
  if (request.isImplied && wanted.rest !== 'none') {
    const reserved = module.format === 'module' ? ['default', 'exportMenu', '__esModule'] : ['default'];
    selectedNames.push(...reserved.filter((name) => offer.has(name)).map(selectedName));
  }
  requireSelected(wanted.names, selectedNames);
  const expected = list.flatMap((item) =>
    item.exclude && item.kind === 'name' && offer.unproven?.(item.name) ? [item.name] : [],
  );
  return {
    specifier,
    spec,
    target: { ...target, module },
    menu,
    offer,
    selectedNames,
    guarded: withMenu?.guarded ?? new Set(),
    expected,
    includes,
    included,
    behind,
    depth: includes.reduce((deepest, { depth }) => Math.max(deepest, depth + 1), 0),
  };
}

/** Whether this is a `require` whose spec leaves the names to the braces, which a compiler to CommonJS has dropped. */
export function takesAnyName({ required }: SpecImport, { list, options }: Spec): boolean {
  return required === true && !list && !renames(options);
}

/** To `require`, an ES module that exports "module.exports" is that value, as CommonJS would be. */
function* isOneValue(context: Context, module: Module): Task<boolean> {
  if (module.format !== 'module' || module.stars.length === 0) {
    return module.format === 'module' && namesExport(module, 'module.exports');
  }
  const { providers, reachedBy } = yield* nameTable(context, module);
  // From Node 23, CommonJS has that export too, and a star hands it on unless another gives it as well.
  const commonJS = [...reachedBy.keys()].filter(({ format }) => format === 'commonjs');
  return providers.has('module.exports') || (commonJS.length === 1 && parseInt(context.host.nodeVersion, 10) >= 23);
}

function namesOnly(list: readonly Item[]): string[] | undefined {
  const names = list.flatMap((item) => (item.kind === 'name' ? [item.name] : []));
  return names.length === list.length ? names : undefined;
}

function selectUnless(mayShowNone: boolean, list: readonly Item[], offer: Offer): SelectedName[] {
  try {
    return select(list, offer);
  } catch (error) {
    if (mayShowNone && isKind(error, 'NAMES_UNKNOWN')) return [];
    throw error;
  }
}

function listMethods(context: Context, { options }: Spec, name: string, { url, format }: Module): string[] {
  const construct = options.new !== undefined;
  if (options.probe) {
    const args = construct ? untypedArguments(options.with) : [];
    return probe(context, { url, format, holder: { name, construct, args } });
  }
  if (format !== 'builtin') throw namesUnknown("An object's methods are not known before its module has run.");
  const exports = context.host.builtin(url);
  const value = name === 'default' ? exports : exports[name];
  const prototype: unknown = (value as Function | undefined)?.prototype;
  if (construct && typeof value === 'function' && !prototype) {
    throw namesUnknown("A factory's methods are not known before it is called.");
  }
  return methodNames(construct ? prototype : value);
}

function requireSelected(names: readonly string[], selectedNames: readonly SelectedName[]): void {
  const finalNames = new Set(selectedNames.map(({ as }) => as));
  const missing = names.filter((name) => !finalNames.has(name));
  if (missing[0] === undefined) return;
  const renamed = selectedNames.find(({ name }) => name === missing[0]);
  const hint = renamed ? ` Did you mean ${quote(renamed.as)}?` : suggest(missing[0], finalNames);
  throw new ImportSpecError(
    'NOT_EXPORTED',
    `The import takes ${quoteAll(missing)}, which its spec does not select.${hint || ' Add it to the list.'}`,
  );
}

function* selectIncludes(context: Context, menu: Menu, prelude: Module, way: Includes): Task<Selection[]> {
  const preludes = [...way.preludes, prelude];
  const importer = prelude.url;
  const checkDepth = (below: number): void => {
    if (preludes.length + below <= LIMITS.depth) return;
    throw new ImportSpecError('LIMIT', 'Includes are nested over 64 deep. Flatten them.');
  };
  const includes: Selection[] = [];
  for (const { specifier, fail } of menu.include) {
    if (way.preludes.some(({ url }) => url === importer)) {
      fail(`The includes form a loop: ${preludes.map(({ url }) => url).join(' -> ')}. Take one out.`);
    }
    checkDepth(0);
    const located = findSpec(specifier, importer, context.host) ?? { specifier, base: importer };
    try {
      const request = { ...located, importer, attributes: {}, wanted: WHOLE };
      includes.push(yield* selectionFor(context, request, { ...way, preludes }));
    } catch (error) {
      throw locate(error, { specifier, importer });
    }
    // One that was selected before may have been reached by a shorter way.
    checkDepth(includes.at(-1)?.depth ?? 0);
  }
  return includes;
}
