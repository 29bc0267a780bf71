// What the target of a spec has to offer, also while the spec itself is wrong or half typed.
import type { Queries } from '../../compiler/index.js';
import { holderOf, selectable, WHOLE, withoutSpec } from '../../model/index.js';
import type { Module, Param, SelectedName, Selection, WantedNames } from '../../model/index.js';
import { placesOfMethods } from '../places.js';
import { resolveImport } from '../resolve-import.js';
import type { Part } from './parts.js';
import { keysOf, menuAt, type Section, type Site } from './sites.js';

/** Where a name is made, and what it is called there. */
export interface Home {
  kind: 'export' | 'generated' | 'fallback' | 'method';
  module: Module;
  name: string;
  /** For a method, the export that has it. */
  holder?: string;
}

export const NO_NAMES: WantedNames = { names: [], rest: 'none' };

/** Undefined where the compiler refuses. Its reason is the business of the diagnostics. */
export function unlessRefused<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch (error) {
    if (error instanceof TypeError && !('code' in error)) throw error;
    return undefined;
  }
}

/** The URL of a spec's target. The spec is cut off and not parsed, since it may be half typed. */
export function targetAt({ file, located, use, written, start }: Site, queries: Queries): string | undefined {
  const asImport = use ?? { written, offset: start, attributes: {}, how: 'static', located };
  return located && unlessRefused(() => resolveImport(queries, file, asImport, withoutSpec(located.specifier)).url);
}

/** Follows a selected name through preludes and barrels. */
export function homeOf(selection: Selection, selected: SelectedName): Home {
  const { target, spec, menu, included } = selection;
  const { name } = selected;
  const holder = holderOf(spec.options);
  if (holder !== undefined) {
    return name === 'default'
      ? { kind: 'export', module: target.module, name: holder }
      : { kind: 'method', module: target.module, name, holder };
  }
  const from = selected.from ?? included.get(name);
  if (from) return homeOf(from.selection, from.selected);
  const kind = selected.isFallback ? 'fallback' : menu?.generated.has(name) ? 'generated' : 'export';
  return { kind, module: target.module, name };
}

/** The options that change which names there are. */
const SHAPING = new Set(['private', 'object', 'new']);

export class Offered {
  readonly module: Module;
  readonly #queries: Queries;
  readonly #site: Site;
  /** The specifier up to the key `use`. */
  readonly #opening: string;
  readonly #shaping: Part[];
  /** The target with the menus behind it. Undefined where one of those has a fault. */
  readonly #whole: Selection | undefined;

  /** Undefined where the target cannot be found or read. A menu's own list ranges over its own module. */
  static at(site: Site, queries: Queries): Offered | undefined {
    const url = site.kind === 'list' ? site.file.url : targetAt(site, queries);
    const module = url === undefined ? undefined : unlessRefused(() => queries.moduleAt(url));
    return module && new Offered(site, queries, module, withoutSpec(site.located?.specifier ?? module.url));
  }

  private constructor(site: Site, queries: Queries, module: Module, target: string) {
    this.module = module;
    this.#queries = queries;
    this.#site = site;
    this.#opening = `${target}${target.includes('?') ? '&' : '?'}use`;
    this.#shaping = site.parts.filter(({ kind, text }) => kind === 'option' && SHAPING.has(text));
    const isPrivate = site.kind === 'list' || this.#shaping.some(({ text }) => text === 'private');
    // A `require` may ask for any name later, so for it the compiler reads every menu behind the target.
    this.#whole = unlessRefused(() => this.#select(`${this.#opening}${isPrivate ? '&private' : ''}`, WHOLE, true));
  }

  #select(specifier: string, wanted: WantedNames, required = false): Selection {
    const { file, located, use } = this.#site;
    const place = { base: located?.base ?? file.url, importer: file.url, resolved: { url: this.module.url } };
    return this.#queries.select({ ...place, specifier, attributes: use?.attributes ?? {}, wanted, required });
  }

  /** What the spec selects as it is written. It throws the spec's fault. */
  selectAsWritten(wanted: WantedNames): Selection {
    return this.#select(this.#site.located?.specifier ?? this.#opening, wanted);
  }

  /** What another list would select. It throws that list's fault. */
  selectList(list: string, wanted = NO_NAMES): Selection {
    const { source } = this.#site.file;
    const options = this.#shaping.map(({ whole }) => `&${source.slice(whole.start, whole.end)}`);
    return this.#select(`${this.#opening}=${list}${options.join('')}`, wanted);
  }

  /** The export whose methods the spec takes. */
  get holder(): string | undefined {
    const option = this.#shaping.find(({ text }) => text !== 'private');
    return option && (this.#site.parts.find(({ key }) => key === option)?.text || 'default');
  }

  exports(): string[] {
    const listed = unlessRefused(() => this.#whole?.offer.names());
    const shown = listed ?? (this.module.format === 'module' ? this.#queries.exportedNames(this.module) : []);
    return [...new Set([...shown, ...this.keys('generate').keys()])].filter(selectable);
  }

  /** The names that a list may have. */
  names(): string[] {
    const { holder } = this;
    if (holder === undefined) return this.exports();
    const ofBuiltIn = unlessRefused(() => this.selectList('', WHOLE).offer.names());
    const methods = ofBuiltIn ?? [...placesOfMethods(this.#queries, this.module, holder).keys()];
    return methods.filter((name) => !name.startsWith('_') || this.#shaping.some(({ text }) => text === 'private'));
  }

  /** The target's selection, and those of the modules behind it. */
  #selections(): Set<Selection> {
    const all = new Set(this.#whole ? [this.#whole] : []);
    for (const { includes, behind } of all) for (const next of [...includes, ...behind.selections]) all.add(next);
    return all;
  }

  /** By each key of a section, the modules whose menus have it. The target's own tag or generator hides any other. */
  keys(section: Section): Map<string, Module[]> {
    const behind = [...this.#selections()].filter(({ menu }) => menu).map(({ target }) => target.module);
    const owners = new Map<string, Module[]>();
    const urls = new Set<string>();
    for (const module of [this.module, ...behind]) {
      const menu = urls.has(module.url) ? undefined : menuAt(this.#queries, module.url);
      urls.add(module.url);
      for (const { name } of (menu ? keysOf(menu) : []).filter((key) => key.section === section)) {
        const known = owners.get(name) ?? [];
        const isHidden = section !== 'params' && known[0] === this.module;
        if (!isHidden) owners.set(name, [...known, module]);
      }
    }
    return owners;
  }

  param(name: string): Param | undefined {
    return [...this.#selections()].map(({ menu }) => menu?.params?.get(name)).find(Boolean);
  }

  /** The final names that a tag gives. Undefined where they cannot be known. */
  membersOf(tag: string): string[] | undefined {
    return unlessRefused(() => this.#whole?.offer.tag(tag)?.map(({ as }) => as));
  }

  /** The home of a name in a list. */
  homeOfName(name: string): Home | undefined {
    const { holder, module } = this;
    if (holder !== undefined) return { kind: 'method', module, name, holder };
    if (this.keys('generate').get(name)?.[0] === module) return { kind: 'generated', module, name };
    const selection = unlessRefused(() => this.selectList(encodeURIComponent(JSON.stringify(name))));
    const selected = selection?.selectedNames[0];
    if (selection && selected) return homeOf(selection, selected);
    return this.exports().includes(name) ? { kind: 'export', module, name } : undefined;
  }

  /** The home of a name that the importer takes. */
  homeOfFinalName(name: string): Home | undefined {
    const selection = unlessRefused(() => this.selectAsWritten({ names: [name], rest: 'none' }));
    const selected = selection?.selectedNames.find(({ as }) => as === name);
    return selection && selected && homeOf(selection, selected);
  }
}
