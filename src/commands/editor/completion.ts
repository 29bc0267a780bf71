// What may be typed at a place in a spec, in the braces before one, or in a menu's list.
import { CASES, OPTION_NAMES } from '../../compiler/index.js';
import { holderOf, renames, type Param } from '../../model/index.js';
import { looseImports } from '../../syntax/index.js';
import type { Span } from '../places.js';
import { NO_NAMES, Offered, unlessRefused } from './offered.js';
import { holds, ITEM_OPTIONS, type Part } from './parts.js';
import type { FileSites, Site } from './sites.js';

export interface Candidate {
  text: string;
  kind: 'name' | 'tag' | 'option' | 'parameter' | 'value';
  detail?: string | undefined;
}

export interface Completions {
  /** The text that a candidate replaces. */
  span: Span;
  candidates: Candidate[];
}

const OPTIONS: Record<string, string> = {
  rename: 'Renames every name by /pattern/replacement/',
  prefix: 'Goes before every name',
  suffix: 'Goes after every name',
  case: 'Changes the case of every name',
  version: 'The range that the target has to be in',
  private: 'Also offers the names that the menu leaves out',
  hook: 'With false, the menu’s onImport is not called',
  object: 'Takes the methods of an exported object',
  new: 'Takes the methods of a new instance',
  probe: 'Learns names by running the target in another process',
  lazy: 'Runs the target at the first use',
  direct: 'Forces or forbids skipping a barrel',
  as: 'The name that the importer gets',
};

const FLAGS = new Set(['private', 'hook', 'probe', 'lazy', 'direct']);

const MOST_SHOWN = 8;

function describe({ type, choices, default: fallback, required }: Param = {}): string {
  const values = choices?.map((choice) => JSON.stringify(choice)).join(' | ') ?? type ?? 'any value';
  return values + (fallback !== undefined ? ` = ${JSON.stringify(fallback)}` : required ? ', required' : '');
}

/** A word as a spec has to spell it. */
export function inSpec(word: string): string {
  return /^[^\s,()!"=:/][^\s,()!"=]*$/.test(word) && !/[&#%'`\\]/.test(word)
    ? word
    : `"${encodeURIComponent(JSON.stringify(word).slice(1, -1)).replaceAll("'", '%27')}"`;
}

const named = (kind: Candidate['kind'], texts: Iterable<string>): Candidate[] =>
  [...texts].map((text) => ({ text, kind }));

function tagsOf(offered: Offered | undefined, mark: string): Candidate[] {
  const own = offered?.holder === undefined ? (offered?.keys('tags').keys() ?? []) : [];
  return [...new Set([...own, 'all', 'default'])].map((tag) => {
    const members = offered?.holder === undefined ? (offered?.membersOf(tag) ?? []) : [];
    const detail = members.slice(0, MOST_SHOWN).join(', ') + (members.length > MOST_SHOWN ? ', ...' : '');
    return { text: mark + inSpec(tag), kind: 'tag', detail };
  });
}

function parametersOf(offered: Offered | undefined, form: string): Candidate[] {
  const names = offered?.holder === undefined ? (offered?.keys('params').keys() ?? []) : [];
  return [...names].map((name) => ({ text: form + name, kind: 'parameter', detail: describe(offered?.param(name)) }));
}

function valuesOf({ kind, text }: Part, offered: Offered | undefined): string[] {
  if (kind === 'argument') {
    const { choices, type } = offered?.param(text) ?? {};
    const spelt = choices?.map((choice) => (typeof choice === 'string' ? inSpec(choice) : JSON.stringify(choice)));
    return spelt ?? (type === 'boolean' ? ['true', 'false'] : []);
  }
  if (text === 'case') return [...CASES];
  if (text === 'object' || text === 'new') return offered?.exports() ?? [];
  return FLAGS.has(text) ? ['true', 'false'] : [];
}

/** All that could stand in the place of a part. */
export function candidatesFor(part: Part, site: Site, offered: Offered | undefined): Candidate[] {
  const isFree = (key: string): boolean =>
    !site.parts.some(
      (other) => other !== part && other.kind === 'option' && other.item === part.item && other.text === key,
    );
  const options = (keys: readonly string[]): Candidate[] =>
    keys.filter(isFree).map((text) => ({ text, kind: 'option', detail: OPTIONS[text] }));
  if (part.item) return [...parametersOf(offered, ''), ...options(ITEM_OPTIONS)];
  switch (part.kind) {
    case 'name':
      return [...named('name', offered?.names().map(inSpec) ?? []), ...tagsOf(offered, ':')];
    case 'tag':
      return tagsOf(offered, '');
    case 'option':
      return [...parametersOf(offered, 'with.'), ...options(OPTION_NAMES), ...named('option', ['with.', 'json.'])];
    case 'argument':
      return parametersOf(offered, '');
    case 'value':
      return named('value', valuesOf(part.key as Part, offered));
    default:
      return [];
  }
}

/** The names that the braces before a spec may have. */
export function finalNamesOf(offered: Offered): string[] {
  const selection = unlessRefused(() => offered.selectAsWritten(NO_NAMES));
  const saysWhich = selection && (selection.spec.list || renames(selection.spec.options));
  if (saysWhich) return selection.selectedNames.map(({ as }) => as);
  // An alias does not show its options, so the methods behind one are not listed.
  return selection && holderOf(selection.spec.options) !== offered.holder ? [] : offered.names();
}

function inBraces({ file, sites, queries }: FileSites, offset: number): Completions | undefined {
  const { source } = file;
  const statement = looseImports(source).find(({ start, quote }) => start < offset && offset < quote);
  const site = statement && sites.find(({ start }) => start === statement.quote + 1);
  const [, before, word = ''] = /\{((?:[^{}]*,)?)\s*([^\s{},]*)$/.exec(source.slice(statement?.start, offset)) ?? [];
  const offered = site && before !== undefined && Offered.at(site, queries);
  if (!statement || !offered) return undefined;
  const [, rest = '', after = ''] = /^([^\s{},]*)([^{}]*)/.exec(source.slice(offset, statement.quote)) ?? [];
  const present = new Set(`${before},${after}`.split(',').map((entry) => entry.trim().split(/\s/)[0]));
  const candidates = named(
    'name',
    finalNamesOf(offered).filter((name) => !present.has(name)),
  );
  return { span: { start: offset - word.length, end: offset + rest.length }, candidates };
}

/** A specifier that ends in its query, and has no spec yet. */
function beforeUse(site: Site, offset: number): Completions | undefined {
  const [, typed] = /[?&](u?s?)$/.exec(site.file.source.slice(site.start, offset)) ?? [];
  if (typed === undefined || site.kind === 'list' || site.parts.length > 1) return undefined;
  const candidates: Candidate[] = [{ text: 'use', kind: 'option', detail: 'Starts a spec' }];
  return { span: { start: offset - typed.length, end: offset }, candidates };
}

export function completionsAt(found: FileSites, offset: number): Completions | undefined {
  const site = found.sites.find((each) => holds(each, offset));
  if (!site) return inBraces(found, offset);
  const part = site.parts.find((each) => each.kind !== 'target' && holds(each, offset));
  if (!part) return beforeUse(site, offset);
  return { span: part, candidates: candidatesFor(part, site, Offered.at(site, found.queries)) };
}
