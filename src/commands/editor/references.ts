// Every mention of a tag, a parameter or a generated name: in menus, in lists and in importers.
import { isIdentifier } from '../../base/quoting.js';
import type { Edit, File } from '../../model/index.js';
import { keyName } from '../../syntax/index.js';
import { replacing } from '../editing/edits.js';
import { Style } from '../editing/style.js';
import type { Span } from '../places.js';
import { argumentReads } from './argument-reads.js';
import { meaningOfFinalName, meaningOfKey, meaningOfPart, type Meaning, type MenuSymbol } from './meanings.js';
import { Offered } from './offered.js';
import type { FileSites, MenuKey, Section } from './sites.js';
import { takenAt } from './taken.js';

export interface Mention {
  file: File;
  span: Span;
  symbol: MenuSymbol;
  isDefinition: boolean;
  /** Undefined for a final name, which depends on the rest of its spec. */
  rename?(to: string): Edit;
}

const KIND_OF_PART = { tags: 'tag', params: 'argument', generate: 'name' } satisfies Record<Section, string>;

function renameKey({ key, value, name }: MenuKey, { source }: File, to: string): Edit {
  const spelt = isIdentifier(to) && key.type === 'Identifier' ? to : new Style(source).string(to);
  // In `{ log }`, the key is a variable too.
  return replacing(key, key.start === value.start ? `${spelt}: ${name}` : spelt);
}

function mentionsIn(found: FileSites, { section, name }: MenuSymbol): Mention[] {
  const { file, keys, sites, queries } = found;
  const mentions: Mention[] = [];
  const add = (span: Span, meaning: Meaning | undefined, rename?: Mention['rename'], isDefinition = false): void => {
    if (meaning?.kind !== 'symbol' || meaning.section !== section || meaning.name !== name) return;
    mentions.push({ file, span, symbol: meaning, isDefinition, rename });
  };
  // A computed key has its text elsewhere.
  for (const key of keys.filter((each) => each.section === section && keyName(each.key) === name)) {
    const symbol = meaningOfKey(key, found);
    add(key, symbol, (to) => renameKey(key, file, to), true);
    for (const { span, isShorthand } of section === 'params' ? argumentReads(found, name) : []) {
      add(span, symbol, (to) => replacing(span, isShorthand ? `${to}: ${name}` : to));
    }
  }
  for (const site of sites) {
    // A prelude may have renamed a generated name, so that can be in a list under any text.
    const parts = site.parts.filter(
      ({ kind, text }) => kind === KIND_OF_PART[section] && (text === name || kind === 'name'),
    );
    const offered = parts.length > 0 || section === 'generate' ? Offered.at(site, queries) : undefined;
    if (!offered) continue;
    for (const part of parts) {
      add(part, meaningOfPart(part, site, offered), (to) =>
        replacing(
          part,
          part.text.replace(name, () => to),
        ),
      );
    }
    for (const taken of section === 'generate' ? takenAt(site, offered) : []) {
      for (const span of taken.spans) add(span, meaningOfFinalName(taken.name, offered));
    }
  }
  return mentions;
}

/** Where one spec joins the tags of two menus, both are the same symbol from then on. */
export function findMentions(files: readonly FileSites[], symbol: MenuSymbol): Mention[] {
  const all = files.flatMap((found) => mentionsIn(found, symbol));
  const owners = new Set(symbol.owners.map(({ url }) => url));
  const isOfOwners = (mention: Mention): boolean => mention.symbol.owners.some(({ url }) => owners.has(url));
  for (let before = 0; before < owners.size;) {
    before = owners.size;
    for (const { url } of all.filter(isOfOwners).flatMap((mention) => mention.symbol.owners)) owners.add(url);
  }
  return all.filter(isOfOwners);
}
