// What the words in a file's specs and menu stand for.
import type { Queries } from '../../compiler/index.js';
import type { Module } from '../../model/index.js';
import { keyName } from '../../syntax/index.js';
import { placeInMenu, placeOfExport, placesOfMethods, type Place, type Span } from '../places.js';
import { argumentReads } from './argument-reads.js';
import { NO_NAMES, homeOf, Offered, unlessRefused, type Home } from './offered.js';
import { holds, type Part } from './parts.js';
import type { FileSites, MenuKey, Section, Site } from './sites.js';
import { takenAt } from './taken.js';

/** A tag, a parameter or a generated name. Menus behind one barrel may share a tag or a parameter. */
export interface MenuSymbol {
  kind: 'symbol';
  section: Section;
  name: string;
  owners: Module[];
}

export type Meaning = MenuSymbol | Home | { kind: 'file'; module: Module };

function asMeaning(home: Home | undefined): Meaning | undefined {
  return home?.kind === 'generated'
    ? { kind: 'symbol', section: 'generate', name: home.name, owners: [home.module] }
    : home;
}

function symbolIn(offered: Offered, section: Section, name: string): MenuSymbol | undefined {
  const owners = offered.keys(section).get(name);
  return owners && { kind: 'symbol', section, name, owners };
}

/** Of several menus with one parameter, only those count whose names the spec selects. */
function parameterAt(site: Site, offered: Offered, name: string): MenuSymbol | undefined {
  const symbol = offered.holder === undefined ? symbolIn(offered, 'params', name) : undefined;
  if (!symbol || symbol.owners.length === 1) return symbol;
  const { values = [], types = [] } = site.use?.statement ?? {};
  const names = [...values, ...types].map((each) => each.name).filter((each) => offered.homeOfFinalName(each));
  const selection = unlessRefused(() =>
    offered.selectAsWritten(names.length > 0 ? { ...NO_NAMES, names } : { names, rest: 'all' }),
  );
  const homes = new Set(selection?.selectedNames.map((selected) => homeOf(selection, selected).module.url));
  const owners = symbol.owners.filter(({ url }) => homes.has(url));
  return owners.length > 0 ? { ...symbol, owners } : symbol;
}

export function meaningOfPart({ kind, text, key }: Part, site: Site, offered: Offered): Meaning | undefined {
  const { module } = offered;
  if (kind === 'target') return { kind: 'file', module };
  if (kind === 'tag') return symbolIn(offered, 'tags', text);
  if (kind === 'name') return asMeaning(offered.homeOfName(text));
  if (kind === 'argument') return parameterAt(site, offered, text);
  const isHolder = kind === 'value' && key?.kind === 'option' && (key.text === 'object' || key.text === 'new');
  return isHolder ? { kind: 'export', module, name: text } : undefined;
}

export function meaningOfFinalName(name: string, offered: Offered): Meaning | undefined {
  return asMeaning(offered.homeOfFinalName(name));
}

export function meaningOfKey({ section, name }: MenuKey, { file, queries }: FileSites): MenuSymbol {
  return { kind: 'symbol', section, name, owners: [queries.moduleAt(file.url)] };
}

export function meaningAt(found: FileSites, offset: number): { span: Span; meaning: Meaning } | undefined {
  const { sites, keys, queries } = found;
  for (const key of keys) {
    const reads = key.section === 'params' ? argumentReads(found, key.name).map((read) => read.span) : [];
    const span = keyName(key.key) === key.name ? [key, ...reads].find((each) => holds(each, offset)) : undefined;
    if (span) return { span, meaning: meaningOfKey(key, found) };
  }
  const around = sites.find((each) => holds(each, offset));
  for (const site of around ? [around] : sites) {
    const offered = Offered.at(site, queries);
    if (!offered) continue;
    const part = site.parts.find((each) => holds(each, offset));
    const ofPart = part && meaningOfPart(part, site, offered);
    if (part && ofPart) return { span: part, meaning: ofPart };
    for (const { name, spans } of takenAt(site, offered)) {
      const span = spans.find((each) => holds(each, offset));
      const meaning = span && meaningOfFinalName(name, offered);
      // TypeScript finds a plain export by itself.
      if (span && meaning && meaning.kind !== 'export') return { span, meaning };
    }
  }
  return undefined;
}

function placesOf(queries: Queries, meaning: Meaning): Array<Place | undefined> {
  switch (meaning.kind) {
    case 'symbol':
      return meaning.owners.map((module) => placeInMenu(queries, module, [meaning.section, meaning.name]));
    case 'file':
      return [{ url: meaning.module.url, start: 0, end: 0 }];
    case 'fallback':
      return [placeInMenu(queries, meaning.module, ['fallback'])];
    case 'method': {
      const { module, holder = 'default', name } = meaning;
      return [placesOfMethods(queries, module, holder).get(name) ?? placeOfExport(queries, module, holder)];
    }
    default:
      return [placeOfExport(queries, meaning.module, meaning.name)];
  }
}

export function definitionsAt(found: FileSites, offset: number): { span: Span; places: Place[] } | undefined {
  const at = meaningAt(found, offset);
  const places =
    at &&
    placesOf(found.queries, at.meaning).filter((place): place is Place => Boolean(place?.url.startsWith('file:')));
  return at && places && { span: at.span, places };
}
