import { ImportSpecError, isKind, LIMITS } from '../base/errors.js';
import { selectable, type Item, type Menu, type Offer, type SelectedName, type Written } from '../model/index.js';
import { offerWithoutMenu } from './offer.js';
import { applyItems, describeMissing, selectedName } from './select.js';

type List = ReadonlyArray<Item & Written>;

export interface MenuOffer extends Offer {
  guarded: Set<string>;
}

/** All that a module has: its exports, and what its menu generates and includes. */
function everything(exports: Offer, menu: Menu, extra: readonly string[]): Offer {
  const names = new Set(extra);
  try {
    for (const name of exports.names()) names.add(name);
  } catch (error) {
    if (!isKind(error, 'NAMES_UNKNOWN')) throw error;
  }
  // A CommonJS menu may name what the lexer cannot see.
  for (const item of [menu.defaults, menu.optional, menu.guarded, ...menu.tags.values()].flat()) {
    if (item?.kind === 'name' && exports.unproven?.(item.name)) names.add(item.name);
  }
  const all = offerWithoutMenu({
    ...exports,
    has: (name) => names.has(name) || exports.has(name),
    unproven: (name) => !extra.includes(name) && exports.unproven?.(name) === true,
    names: () => [...names],
  });
  const tag: Offer['tag'] = (name) => all.tag(name) ?? exports.tag(name);
  return { ...all, tag, tagNames: exports.tagNames };
}

/** Works out the lists of a menu, each once, and finds the loops among them. */
class Lists {
  readonly #menu: Menu;
  readonly #all: Offer;
  readonly #done = new Map<List, { selectedNames: SelectedName[]; depth: number }>();
  readonly #open: Array<{ name: string; list: List; depth: number }> = [];

  constructor(menu: Menu, all: Offer) {
    this.#menu = menu;
    this.#all = all;
  }

  tagNames(): string[] {
    return [...new Set(['all', 'default', ...this.#menu.tags.keys(), ...this.#all.tagNames()])];
  }

  tag(name: string): SelectedName[] | undefined {
    const { tags, defaults, optional } = this.#menu;
    const own = tags.get(name);
    // Inside the tag that replaces it, :all or :default is still the built-in one.
    const builtIn = (name === 'all' || name === 'default') && (!own || this.#open.at(-1)?.list === own);
    if (!builtIn) return own ? this.selectedNames(`:${name}`, own) : this.#all.tag(name);
    if (name === 'default' && defaults) return this.selectedNames('defaults', defaults);
    return name === 'default' && optional ? [] : this.#all.tag('all');
  }

  selectedNames(name: string, list: List): SelectedName[] {
    const result = this.#done.get(list) ?? this.#evaluate(name, list);
    const outer = this.#open.at(-1);
    if (outer) outer.depth = Math.max(outer.depth, result.depth + 1);
    return result.selectedNames;
  }

  #evaluate(name: string, list: List): { selectedNames: SelectedName[]; depth: number } {
    const start = this.#open.findIndex((entry) => entry.list === list);
    if (start !== -1) {
      const loop = [...this.#open.slice(start).map((entry) => entry.name), name].join(' -> ');
      list[0]?.fail(`The tags form a loop: ${loop}. Take one out of the other.`);
    }
    const entry = { name, list, depth: 1 };
    checkDepth(this.#open.push(entry));
    const offer: Offer = { ...this.#all, tag: (tag) => this.tag(tag), tagNames: () => this.tagNames() };
    let selectedNames: SelectedName[];
    try {
      selectedNames = applyItems(list, offer, (item) => (item as Item & Written).fail(describeMissing(item, offer)));
    } catch (error) {
      if (isKind(error, 'SYNTAX')) list[0]?.fail((error as ImportSpecError).problem);
      throw error;
    }
    this.#open.pop();
    // Counted from below as well, so that the limit does not depend on the order in which the tags are written.
    checkDepth(entry.depth);
    const result = { selectedNames, depth: entry.depth };
    this.#done.set(list, result);
    return result;
  }
}

function checkDepth(depth: number): void {
  if (depth > LIMITS.depth) throw new ImportSpecError('LIMIT', 'Tags are nested over 64 deep. Flatten them.');
}

/** What a module offers under its menu. Every list is checked, whether or not this spec uses it. */
export function menuOffer(exports: Offer, menu: Menu, included: readonly string[], withPrivate: boolean): MenuOffer {
  const extra = [...menu.generated, ...included];
  const all = everything(exports, menu, extra);
  const lists = new Lists(menu, all);
  const namesIn = (name: string, list: List = []): string[] =>
    lists.selectedNames(name, list).map((selected) => selected.name);
  const mentioned = new Set([
    ...namesIn('defaults', menu.defaults),
    ...namesIn('optional', menu.optional),
    ...[...menu.tags].flatMap(([name, list]) => namesIn(`:${name}`, list)),
    ...extra,
  ]);
  const open = withPrivate || !menu.optional;
  const names = (): string[] => (open ? all.names() : [...mentioned]);
  return {
    ...all,
    names,
    has: (name) => (open || name === 'default' ? all.has(name) : mentioned.has(name)),
    tag: (name) => (name === 'all' && !menu.tags.has(name) ? names().map(selectedName) : lists.tag(name)),
    tagNames: () => lists.tagNames(),
    fallback(name) {
      if (!menu.fallback) return all.fallback?.(name);
      return selectable(name) && !all.names().includes(name) ? { ...selectedName(name), isFallback: true } : undefined;
    },
    whyNot: (name) =>
      all.names().includes(name) ? 'Its menu leaves it out; &private offers it.' : exports.whyNot?.(name),
    guarded: new Set(namesIn('guarded', menu.guarded)),
  };
}
