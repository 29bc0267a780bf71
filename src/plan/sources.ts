// Finds the modules behind a module's stars and includes, where a list has a use for their menus.
import { isKind } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { targetOfRequest } from '../exports/graph.js';
import { readMenu } from '../exports/menu.js';
import { nameTable, type NameTable } from '../exports/names.js';
import { findSpec, holderOf, renames, WHOLE } from '../model/index.js';
import type { Item, Menu, Module, Offer, Selection, SpecImport, WantedNames } from '../model/index.js';
import type { Context } from './context.js';

/** A module behind a star or an include. */
export interface Source {
  module: Module;
  /** Undefined for a plain star of a module that has no menu. */
  selection: Selection | undefined;
  /** Those whose spec has a list or renames are `filtered`: they let through what they select. */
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

export type Select = (request: SpecImport) => Task<Selection>;

export const isBuiltIn = (tag: string): boolean => tag === 'all' || tag === 'default';
const NOTHING: WantedNames = { names: [], rest: 'none' };
const filters = ({ spec }: Selection): boolean => spec.list !== undefined || renames(spec.options);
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

export function* sourcesOf(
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
      found.push({ module: selection.target.module, selection, way: filters(selection) ? 'filtered star' : 'star' });
      continue;
    }
    const { module: starred, resolved } = yield* targetOfRequest(context, module, star);
    const spec = `${specifier}${specifier.includes('?') ? '&' : '?'}use`;
    const hasMenu = !seen.has(starred) && (yield* readMenu(context, starred));
    const request = { ...place, specifier: spec, resolved, attributes, wanted: NOTHING };
    found.push({ module: starred, selection: hasMenu ? yield* select(request) : undefined, way: 'star' });
  }
  for (const selection of includes) {
    found.push({
      module: selection.target.module,
      selection,
      way: filters(selection) ? 'filtered include' : 'include',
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
