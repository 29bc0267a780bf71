// Lets a spec list the tags and the generated names of the menus behind a module's stars and includes.
import { ImportSpecError, isKind, quote } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { targetOfRequest } from '../exports/graph.js';
import { readMenu } from '../exports/menu.js';
import { nameTable, type NameTable } from '../exports/names.js';
import { findSpec, holderOf, namesExport, renames, WHOLE } from '../model/index.js';
import type { Item, Menu, Module, Offer, SelectedName, Selection, SpecImport } from '../model/index.js';
import type { Context } from './context.js';
import { outOfTag, selectedName } from './select.js';

/** A module behind a star or an include. */
interface Source {
  module: Module;
  /** Undefined for a plain star of a module that has no menu. */
  selection: Selection | undefined;
  /** A star with a spec, and an include with a list or renaming, are `filtered`: they let through what they select. */
  way: 'star' | 'include' | 'filtered star' | 'filtered include';
  below: Source[];
}

/** A module whose spec or whose menu has a list. */
export interface Front {
  module: Module;
  menu: Menu | undefined;
  exports: Offer;
  includes: readonly Selection[];
  /** Whether its own menu generates or includes a name. */
  gives(name: string): boolean;
}

type Select = (request: SpecImport) => Task<Selection>;

const isBuiltIn = (tag: string): boolean => tag === 'all' || tag === 'default';
const mayHaveMenu = ({ source }: Module): boolean => source.includes('exportMenu');

/** Whether a module on the way to an export has a generator of that name, which wins there. */
function* isGeneratedOnWay(context: Context, { providers, reachedBy }: NameTable, name: string): Task<boolean> {
  for (let at = providers.get(name); at && reachedBy.has(at); at = reachedBy.get(at)?.from) {
    try {
      if (mayHaveMenu(at) && (yield* readMenu(context, at))?.generated.has(name)) return true;
    } catch (error) {
      // A faulty menu does not keep a file's plain exports from passing through a barrel.
      if (!isKind(error, 'MENU')) throw error;
    }
  }
  return false;
}

/** Reading the menus behind a barrel means reading all its files, so it waits until a list has a use for them. */
export function* needsBehind(
  context: Context,
  front: Front,
  list: readonly Item[],
  only: string[] | undefined,
  takesAny: boolean,
): Task<boolean> {
  const { module, menu, exports, includes, gives } = front;
  if (module.stars.length + includes.length === 0) return false;
  const table = module.format === 'module' ? yield* nameTable(context, module, only) : undefined;
  if (takesAny && (includes.length > 0 || [...(table?.reachedBy.keys() ?? [])].some(mayHaveMenu))) return true;
  const own = menu ? [menu.defaults, menu.optional, menu.guarded, ...menu.tags.values()] : [];
  for (const item of [list, ...own].flat()) {
    if (item?.kind === 'tag' && !isBuiltIn(item.name) && !menu?.tags.has(item.name)) return true;
    if (item?.kind !== 'name' || gives(item.name)) continue;
    if (!exports.has(item.name) || (table && (yield* isGeneratedOnWay(context, table, item.name)))) return true;
  }
  return false;
}

function* sourcesOf(
  context: Context,
  module: Module,
  includes: readonly Selection[],
  seen: Set<Module>,
  select: Select,
): Task<Source[]> {
  const found: Array<Omit<Source, 'below'>> = [];
  const place = { importer: module.url, base: module.url };
  for (const star of module.stars) {
    const { specifier, attributes } = star;
    const located = findSpec(specifier, module.url, context.host);
    if (located) {
      const selection = yield* select({ ...place, ...located, attributes, wanted: WHOLE });
      found.push({ module: selection.target.module, selection, way: 'filtered star' });
      continue;
    }
    const { module: starred, resolved } = yield* targetOfRequest(context, module, star);
    const spec = `${specifier}${specifier.includes('?') ? '&' : '?'}use=`;
    const hasMenu = !seen.has(starred) && (yield* readMenu(context, starred));
    const request = { ...place, specifier: spec, resolved, attributes, wanted: WHOLE };
    found.push({ module: starred, selection: hasMenu ? yield* select(request) : undefined, way: 'star' });
  }
  for (const selection of includes) {
    const { list, options } = selection.spec;
    found.push({
      module: selection.target.module,
      selection,
      way: list || renames(options) ? 'filtered include' : 'include',
    });
  }
  const sources: Source[] = [];
  for (const source of found) {
    const { module: next, selection, way } = source;
    if ((selection && holderOf(selection.spec.options) !== undefined) || (way === 'star' && seen.has(next))) continue;
    // One file may be behind several filters, which let different names through.
    const below = seen.has(next)
      ? []
      : yield* sourcesOf(context, next, selection?.includes ?? [], seen.add(next), select);
    sources.push({ ...source, below });
  }
  return sources;
}

const wrapped = (selection: Selection, selected: SelectedName): SelectedName => ({
  ...selectedName(selected.name),
  as: selected.as,
  from: { selection, selected },
});

/** A name in the terms of one module, and whether it has come from an include of that module. */
type Given = [selected: SelectedName, isIncluded: boolean];

/** Asks each source, the outer menu first. `ask` gives undefined where a module's own menu has nothing to say. */
function gather(sources: readonly Source[], ask: (source: Source) => SelectedName[] | undefined): Given[] | undefined {
  const answers = sources.map((source): Given[] | undefined => {
    const { selection, way, below } = source;
    const given = ask(source)?.map((selected): Given => [selected, true]) ?? gather(below, ask);
    return given?.flatMap(([selected, isOwn]): Given[] => {
      const isIncluded = way.endsWith('include');
      if (!selection || (way === 'star' && !isOwn)) return [[selected, false]];
      if (!way.startsWith('filtered')) return [[wrapped(selection, selected), isIncluded]];
      const passed = selection.selectedNames.filter(({ name }) => name === selected.name);
      return passed.map((each): Given => [isIncluded ? wrapped(selection, each) : selectedName(each.as), isIncluded]);
    });
  });
  return answers.some(Boolean) ? answers.flatMap((each) => each ?? []) : undefined;
}

/** The innermost menu that gives a name, and the name there. */
function homeOf(selected: SelectedName): [url: string, isPlain: boolean] {
  const { selection, selected: inner } = selected.from ?? {};
  if (!selection || !inner) return ['', true];
  if (inner.from) return homeOf(inner);
  const included = selection.included.get(inner.name);
  if (included) return homeOf({ ...inner, from: included });
  return [selection.target.module.url, !inner.isFallback && !selection.menu?.generated.has(inner.name)];
}

function once(given: readonly SelectedName[], exports: Offer): SelectedName[] {
  const byName = new Map<string, SelectedName>();
  for (const selected of given) {
    const rival = byName.get(selected.as) ?? byName.set(selected.as, selected).get(selected.as);
    const [[url, isPlain], [rivalURL, isRivalPlain]] = [homeOf(selected), homeOf(rival ?? selected)];
    if (url === rivalURL || (isPlain && isRivalPlain && exports.has(selected.name))) continue;
    const problem = `${quote(selected.as)} comes from two menus: ${rivalURL} and ${url}. Import it from one of those.`;
    throw new ImportSpecError('COLLISION', problem);
  }
  return [...byName.values()];
}

const everySource = (sources: readonly Source[]): Source[] =>
  sources.flatMap((each) => [each, ...everySource(each.below)]);

/** The offer of a module's exports, with all that can be listed through it. `passed` are the modules that led here. */
export function* withBehind(
  context: Context,
  front: Front,
  passed: Iterable<Module>,
  select: Select,
): Task<[Offer, Selection['behind']]> {
  const { module, exports, includes, gives } = front;
  const sources = yield* sourcesOf(context, module, includes, new Set([...passed, module]), select);
  const selections = everySource(sources).flatMap(({ selection }) => selection ?? []);
  const menus = selections.flatMap(({ menu }) => menu ?? []);
  const providers = module.format === 'module' ? (yield* nameTable(context, module)).providers : undefined;

  /** An export that its menu has nothing to add to is taken from the barrel, which keeps the import a plain one. */
  const simplified = (selected: SelectedName): SelectedName => {
    const { selection, selected: inner } = selected.from ?? {};
    if (!selection || !inner || includes.includes(selection) || inner.from || !homeOf(selected)[1]) return selected;
    const isBare =
      !selection.menu?.onImport && !selection.guarded.has(inner.name) && inner.own.size + inner.inherited.size === 0;
    return isBare && providers?.get(inner.name) === selection.target.module ? inner : selected;
  };
  const ask = (question: (source: Source) => SelectedName[] | undefined): SelectedName[] | undefined => {
    const given = gather(sources, question)?.map(([selected]) => selected);
    return (
      given &&
      once(
        given.filter(({ from, name }) => from || exports.has(name)),
        exports,
      ).map(simplified)
    );
  };
  const behind = (name: string): SelectedName | undefined => {
    if (gives(name) || namesExport(module, name)) return undefined;
    let isExported = false;
    const [found] =
      ask(({ module: own, selection }) => {
        if (selection?.menu?.generated.has(name) || selection?.included.has(name)) return [selectedName(name)];
        return namesExport(own, name) ? ((isExported = true), []) : undefined;
      }) ?? [];
    return found?.as === name && !(isExported && exports.has(name)) ? found : undefined;
  };
  const fallback = (name: string): SelectedName | undefined =>
    exports.has(name) || gives(name)
      ? undefined
      : ask(({ selection }) =>
          selection?.menu?.fallback ? [selection.offer.fallback?.(name) ?? []].flat() : undefined,
        )?.[0];
  const offer: Offer = {
    ...exports,
    behind,
    fallback,
    tag: (name) =>
      isBuiltIn(name)
        ? exports.tag(name)
        : ask(({ selection }) =>
            selection?.menu?.tags.has(name) ? selection.offer.tag(name)?.map(outOfTag) : undefined,
          ),
    tagNames: () => [...new Set([...exports.tagNames(), ...menus.flatMap(({ tags }) => [...tags.keys()])])],
  };
  const generated = [
    ...new Set(selections.flatMap(({ menu, included }) => [...(menu?.generated ?? []), ...included.keys()])),
  ];
  return [offer, { selections, generated, hasFallback: menus.some((menu) => menu.fallback) }];
}
