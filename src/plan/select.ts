import { ImportSpecError, LIMITS, quote, quoteAll, suggest } from '../base/errors.js';
import { selectable, type Item, type Offer, type RawArguments, type SelectedName } from '../model/index.js';

const NONE: RawArguments = new Map();

export function selectedName(name: string): SelectedName {
  return { name, as: name, listed: false, inherited: NONE, own: NONE };
}

/** Applies items from left to right. An item that the offer lacks goes to `missing`, and selects nothing. */
export function applyItems(items: readonly Item[], offer: Offer, missing: (item: Item) => void): SelectedName[] {
  const selectedNames = new Map<string, SelectedName>();
  for (const item of items) {
    const found = matches(item, offer);
    if (!found) missing(item);
    else if (item.exclude) {
      const names = new Set(found.map(({ name }) => name));
      for (const [key, { name }] of selectedNames) if (names.has(name)) selectedNames.delete(key);
    } else {
      if (item.as !== undefined && found.length > 1) {
        const names = quoteAll(found.slice(0, 3).map(({ name }) => name));
        throw new ImportSpecError('SYNTAX', `as=${item.as} is on more than one name (${names}). Use prefix or suffix.`);
      }
      for (const selected of found) add(selectedNames, throughItem(selected, item));
      if (selectedNames.size > LIMITS.names) {
        throw new ImportSpecError('LIMIT', 'The list selects over 100,000 names. Select fewer.');
      }
    }
  }
  return [...selectedNames.values()];
}

function matches(item: Item, offer: Offer): SelectedName[] | undefined {
  if (item.kind === 'name') {
    const given = offer.behind?.(item.name) ?? (item.exclude ? undefined : offer.fallback?.(item.name));
    return given ? [given] : offer.has(item.name) ? [selectedName(item.name)] : undefined;
  }
  if (item.kind === 'tag') return offer.tag(item.name)?.filter(({ name }) => selectable(name));
  // `search` keeps no state between names, which `test` does under the g and y flags.
  return offer
    .names()
    .filter((name) => selectable(name) && name.search(item.pattern) !== -1)
    .map(selectedName);
}

/** The arguments that a tag gives its member rank below the importer's. */
export function outOfTag(selected: SelectedName): SelectedName {
  const { inherited, own } = selected;
  return { ...selected, inherited: own.size === 0 ? inherited : new Map([...inherited, ...own]), own: NONE };
}

function throughItem(selected: SelectedName, item: Item): SelectedName {
  return {
    ...outOfTag(selected),
    as: `${item.prefix ?? ''}${item.as ?? selected.as}${item.suffix ?? ''}`,
    listed: item.kind === 'name',
    own: item.args,
  };
}

/** Equal for two selected names that give the same thing. */
export function identityOf({ name, inherited, own }: SelectedName): string {
  if (inherited.size + own.size === 0) return `=${name}`;
  return JSON.stringify([name, [...new Map([...inherited, ...own])].toSorted(([a], [b]) => (a < b ? -1 : 1))]);
}

function add(selectedNames: Map<string, SelectedName>, selected: SelectedName): void {
  const key = `${selected.as.length}:${selected.as}${identityOf(selected)}`;
  if (!selectedNames.get(key)?.listed) selectedNames.set(key, selected);
}

/** Applies a spec's list. One error reports all that is missing. */
export function select(items: readonly Item[], offer: Offer): SelectedName[] {
  const missing: Item[] = [];
  const selectedNames = applyItems(items, offer, (item) => missing.push(item));
  if (missing.length === 0) return selectedNames;
  const sentences = new Set(missing.map((item) => describeMissing(item, offer)));
  throw new ImportSpecError(missing[0]?.kind === 'tag' ? 'UNKNOWN_TAG' : 'NOT_EXPORTED', [...sentences].join(' '));
}

export function describeMissing(item: Item, offer: Offer): string {
  const name = item.kind === 'pattern' ? '' : item.name;
  if (item.kind === 'tag') {
    const tags = offer.tagNames().map((tag) => `:${tag}`);
    return `${quote(`:${name}`)} is not a tag of ${offer.label}. Its tags are ${tags.join(', ')}.`;
  }
  const reason = offer.whyNot?.(name);
  const asTag = offer.tagNames().includes(name) ? ` Did you mean the tag ${quote(`:${name}`)}?` : '';
  return `${quote(name)} is not offered by ${offer.label}.${reason ? ` ${reason}` : asTag || nearest(name, offer)}`;
}

function nearest(name: string, offer: Offer): string {
  let names: string[];
  try {
    names = offer.names().filter(selectable);
  } catch {
    // The target's names cannot be listed, so there is nothing to suggest.
    return '';
  }
  const listing = names.length === 0 ? ' It offers no names.' : ` It offers ${quoteAll(names.slice(0, 8))}`;
  return (
    suggest(name, names) || `${listing}${names.length > 8 ? ` and ${names.length - 8} more.` : names.length ? '.' : ''}`
  );
}
