// Lets a spec list the tags and the generated names of the menus behind a module's stars and includes.
import { getOrMake } from '../base/collections.js';
import { ImportSpecError, quote } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { nameTable } from '../exports/names.js';
import { namesExport, type Module, type Offer, type SelectedName, type Selection } from '../model/index.js';
import type { Context } from './context.js';
import { outOfTag, selectedName } from './select.js';
import { isBuiltIn, sourcesOf, type Front, type Select, type Source } from './sources.js';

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
    const rival = getOrMake(byName, selected.as, () => selected);
    const [url, isPlain] = homeOf(selected);
    const [rivalURL, isRivalPlain] = homeOf(rival);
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
    const given = gather(sources, question)?.flatMap(([each]) => (each.from || exports.has(each.name) ? each : []));
    return given && once(given, exports).map(simplified);
  };
  const behind = (name: string): SelectedName | undefined => {
    if (gives(name) || namesExport(module, name)) return undefined;
    let isExported = false;
    const question = ({ module: own, selection, way }: Source): SelectedName[] | undefined => {
      // A star with a spec has generated its defaults for the barrel, which exports them.
      const isStarred = way === 'star' && selection?.selectedNames.some(({ as }) => as === name);
      if (!isStarred && (selection?.menu?.generated.has(name) || selection?.included.has(name))) {
        return [selectedName(name)];
      }
      if (!isStarred && !namesExport(own, name)) return undefined;
      isExported = true;
      return [];
    };
    const [found] = ask(question) ?? [];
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
