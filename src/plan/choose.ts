import { ImportSpecError, isKind, LIMITS, locate, quote, quoteAll, suggest } from '../errors.js';
import { findTarget, parseTarget, targetAt } from '../exports/describe.js';
import { readMenu, type Menu } from '../exports/menu.js';
import { probe } from '../exports/probe.js';
import type { Context, Module, Target } from '../exports/types.js';
import type { Attributes, Resolved } from '../host.js';
import { methodNames } from '../members.js';
import { findSpec, type Located } from '../spec/alias.js';
import { DEFAULTS_ITEM, nameItem } from '../spec/list.js';
import { holderOf, parseOptions, renames } from '../spec/options.js';
import { parseSpec } from '../spec/parse.js';
import type { Item, Spec } from '../spec/types.js';
import type { Task } from '../task.js';
import { untypedArguments } from './arguments.js';
import { includedNames } from './includes.js';
import { menuOffer } from './menu-offer.js';
import { methodOffer, moduleOffer, namesUnknown } from './offer.js';
import { rename } from './rename.js';
import { select, type Offer, type Pick } from './select.js';
import { checkVersion } from './version.js';

/** What an importer takes from the module that a spec stands for. */
export interface Ask {
  /** The names in its braces, and `default` for a default import. */
  names: readonly string[];
  /** `namespace` is an object with all the names; `all` binds each one, as `export *` and a bare import do. */
  rest: 'none' | 'namespace' | 'all';
}

export interface Order extends Located {
  attributes: Attributes;
  ask: Ask;
  /** The target, where the caller had to resolve it itself. */
  resolved?: Resolved | undefined;
}

/** A spec, its target, and the names that it selects there. */
export interface Choice {
  specifier: string;
  spec: Spec;
  target: Target;
  menu: Menu | undefined;
  offer: Offer;
  picks: Pick[];
  guarded: ReadonlySet<string>;
  /** Excluded names that only the running target can vouch for. */
  expected: string[];
  includes: Choice[];
  included: Map<string, { choice: Choice; pick: Pick }>;
}

export const WHOLE: Ask = { names: [], rest: 'all' };
export const NAMESPACE: Ask = { names: [], rest: 'namespace' };

const specs = new Map<string, Spec>();
/** Many files write the same import, and what it selects does not depend on who asks. */
const choices = new WeakMap<Module, Map<string, Choice>>();

/** The parsed spec; an entry of `include` may have none, and then gets the defaults. */
export function specOf(specifier: string, importer: string): Spec {
  let spec = specs.get(specifier);
  if (!spec) {
    try {
      spec = parseSpec(specifier) ?? { target: specifier, list: undefined, options: parseOptions([]) };
    } catch (error) {
      throw locate(error, { importer });
    }
    specs.set(specifier, spec);
  }
  return spec;
}

/** The specifier to resolve. An alias that has a spec of its own names no file, so a second spec has no target. */
export function targetOf({ specifier, base }: Located, importer: string, conditions: readonly string[]): string {
  const { target } = specOf(specifier, importer);
  const first = findSpec(target, base, conditions);
  if (!first) return target;
  const problem = `${quote(target)} has a spec already: it stands for ${quote(first.specifier)}.`;
  throw new ImportSpecError('SYNTAX', `${problem} Import the alias alone, or put one spec on its target.`, {
    specifier,
    importer,
  });
}

export function listFor(spec: Spec, { names, rest }: Ask): Item[] {
  if (spec.list) return spec.list[0]?.exclude ? [DEFAULTS_ITEM, ...spec.list] : spec.list;
  if (renames(spec.options)) return [DEFAULTS_ITEM, ...names.filter((name) => name === 'default').map(nameItem)];
  return [...(rest === 'none' ? [] : [DEFAULTS_ITEM]), ...names.map(nameItem)];
}

/** `preludes` are the modules whose includes led here, outermost first. */
export function* choose(context: Context, order: Order, preludes: readonly Module[] = []): Task<Choice> {
  const prelude = preludes.at(-1)?.url ?? '';
  const spec = specOf(order.specifier, prelude);
  const target = order.resolved
    ? yield* targetAt(context, order.resolved, order.attributes)
    : yield* findTarget(context, targetOf(order, prelude, context.conditions), order.base, order.attributes);
  // Inside a loop of stars a module shows fewer names, and a wrapper or a mock may be gone by the next import.
  const repeatable = preludes.length === 0 && context.listing.size === 0 && target.resolved.url === target.module.url;
  const key = JSON.stringify([order.specifier, order.ask, order.attributes]);
  const known = repeatable ? choices.get(target.module)?.get(key) : undefined;
  if (known) return known;
  try {
    const choice = yield* chooseAt(context, order, spec, target, preludes);
    if (repeatable && choice.includes.length === 0) {
      choices.set(target.module, (choices.get(target.module) ?? new Map<string, Choice>()).set(key, choice));
    }
    return choice;
  } catch (error) {
    if (isKind(error, 'NOT_EXPORTED') || isKind(error, 'UNKNOWN_TAG')) yield* requireWellFormed(context, target.module);
    throw locate(error, { specifier: order.specifier, target: target.module.url });
  }
}

/** A lexer accepts much that is not JavaScript, and "not exported" would hide the real fault. */
function* requireWellFormed(context: Context, module: Module): Task<void> {
  if (module.format === 'module') yield* parseTarget(context.host, module.url, module.source, true);
}

function* chooseAt(
  context: Context,
  order: Order,
  spec: Spec,
  target: Target,
  preludes: readonly Module[],
): Task<Choice> {
  const { module } = target;
  const { options } = spec;
  const menu = yield* readMenu(context, module);
  if (options.version !== undefined) checkVersion(options.version, module, menu);

  const list = listFor(spec, order.ask);
  const holder = holderOf(options);
  const includes = menu ? yield* chooseIncludes(context, menu, [...preludes, module]) : [];
  const only = menu ? undefined : holder === undefined ? namesOnly(list) : [holder];
  const probing = options.probe && holder === undefined;
  const exports = yield* moduleOffer(context, module, spec.target, { only, probing });
  const included = includedNames(includes, menu, exports);
  const withMenu = menu && menuOffer(exports, menu, [...included.keys()], options.private);
  let offer = withMenu ?? exports;

  if (holder !== undefined) {
    select([nameItem(holder)], offer);
    if (menu?.generated.has(holder) || included.has(holder)) {
      const problem = `${quote(holder)} is generated or included, and "object" and "new" need a plain export.`;
      throw new ImportSpecError('NOT_EXPORTED', `${problem} Import it, and pass it to methodsOf.`);
    }
    offer = methodOffer(
      `the ${quote(holder)} of ${spec.target}`,
      () => listMethods(spec, holder, module),
      options.private,
    );
  }

  const picks = rename(selectOrSetUp(list, offer, preludes.length > 0 && !spec.list && holder === undefined), options);
  requireSelected(order.ask.names, picks);
  const expected = list.flatMap((item) =>
    item.exclude && item.kind === 'name' && offer.unproven?.(item.name) ? [item.name] : [],
  );
  const guarded = withMenu?.guarded ?? new Set();
  return { specifier: order.specifier, spec, target, menu, offer, picks, guarded, expected, includes, included };
}

function namesOnly(list: readonly Item[]): string[] | undefined {
  const names = list.flatMap((item) => (item.kind === 'name' ? [item.name] : []));
  return names.length === list.length ? names : undefined;
}

/** An included CommonJS module that shows no names is a set-up module, such as a polyfill. */
function selectOrSetUp(list: readonly Item[], offer: Offer, mayBeSetUp: boolean): Pick[] {
  try {
    return select(list, offer);
  } catch (error) {
    if (mayBeSetUp && isKind(error, 'NAMES_UNKNOWN')) return [];
    throw error;
  }
}

function listMethods({ options }: Spec, name: string, { url, format }: Module): string[] {
  const construct = options.new !== undefined;
  if (options.probe) {
    return probe({ url, format, holder: { name, construct, args: construct ? untypedArguments(options.with) : [] } });
  }
  if (format !== 'builtin') throw namesUnknown("An object's methods are not known before its module has run.");
  const value = name === 'default' ? require(url) : require(url)[name];
  return methodNames(construct ? value?.prototype : value);
}

function requireSelected(names: readonly string[], picks: readonly Pick[]): void {
  const selected = new Set(picks.map(({ as }) => as));
  const missing = names.filter((name) => !selected.has(name));
  if (missing[0] === undefined) return;
  const renamed = picks.find(({ name }) => name === missing[0]);
  const hint = renamed ? ` Did you mean ${quote(renamed.as)}?` : suggest(missing[0], selected);
  throw new ImportSpecError(
    'NOT_EXPORTED',
    `The import takes ${quoteAll(missing)}, which its spec does not select.${hint || ' Add it to the list.'}`,
  );
}

function* chooseIncludes(context: Context, menu: Menu, preludes: readonly Module[]): Task<Choice[]> {
  const base = preludes.at(-1)?.url ?? '';
  const includes: Choice[] = [];
  for (const { specifier, fail } of menu.include) {
    if (preludes.findIndex(({ url }) => url === base) < preludes.length - 1) {
      fail(`The includes form a loop: ${preludes.map(({ url }) => url).join(' -> ')}. Take one out.`);
    }
    if (preludes.length > LIMITS.depth) {
      throw new ImportSpecError('LIMIT', 'Includes are nested over 64 deep. Flatten them.');
    }
    const located = findSpec(specifier, base, context.conditions) ?? { specifier, base };
    try {
      includes.push(yield* choose(context, { ...located, attributes: {}, ask: WHOLE }, preludes));
    } catch (error) {
      throw locate(error, { specifier, importer: base });
    }
  }
  return includes;
}
