// Turns a finding, which has only a start, into problems that lie on the very words at fault, each with its fixes.
import { codeOf, ImportSpecError, nearestName, quote } from '../../base/errors.js';
import { offsetAt } from '../../base/text.js';
import { parseSpec } from '../../compiler/index.js';
import type { Edit } from '../../model/index.js';
import { cureIn, type FileEdit, type Finding } from '../findings.js';
import type { Span } from '../places.js';
import { candidatesFor, finalNamesOf } from './completion.js';
import { NO_NAMES, Offered } from './offered.js';
import { holds, type Part } from './parts.js';
import type { FileSites, Site } from './sites.js';
import { takenAt, type Taken } from './taken.js';

export interface Fix {
  title: string;
  edits: FileEdit[];
}

export interface Problem extends Span, Pick<Finding, 'code' | 'message' | 'severity'> {
  fixes: Fix[];
}

/** What an export of a file is called now, if it has been renamed while the server ran. */
export type Successor = (url: string, name: string) => string | undefined;

type Fault = Pick<Finding, 'code' | 'message'>;

/** A name that is near to none may have been renamed to any that the list lacks, if those are few. */
const MOST_GUESSES = 5;

export function faultOf(ask: () => unknown): Fault | undefined {
  try {
    ask();
    return undefined;
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined) throw error;
    return { code, message: error instanceof ImportSpecError ? error.problem : (error as Error).message };
  }
}

const isItem = ({ kind }: Part): boolean => kind === 'name' || kind === 'tag';
const asListed = ({ kind, text }: Part): string => (kind === 'tag' ? `:${text}` : text);

/** The problems of one spec, or of one entry of a menu. */
export class Narrower {
  readonly #site: Site;
  readonly #offered: Offered | undefined;
  readonly #successor: Successor;

  constructor(site: Site, { queries }: FileSites, successor: Successor) {
    this.#site = site;
    this.#offered = Offered.at(site, queries);
    this.#successor = successor;
  }

  #textOf({ start, end }: Span): string {
    return this.#site.file.source.slice(start, end);
  }

  #taken(): Taken[] {
    return this.#offered ? takenAt(this.#site, this.#offered) : [];
  }

  #guesses(wrong: string, known: readonly string[], present: readonly string[]): string[] {
    const renamed = this.#offered && this.#successor(this.#offered.module.url, wrong);
    const likely = known.find((name) => name === renamed || name === `:${wrong}`) ?? nearestName(wrong, known);
    const absent = known.filter((name) => !present.includes(name) && !name.startsWith(':'));
    return likely === undefined ? (absent.length <= MOST_GUESSES ? absent : []) : [likely];
  }

  /** The braces follow the list, where they have the old name with what the spec has added to it. */
  #following({ kind, text, whole }: Part, guess: string): Edit[] {
    if (kind !== 'name' || guess.startsWith(':')) return [];
    const affix = (key: string): string =>
      this.#site.parts
        .filter(
          (part) =>
            part.key?.kind === 'option' && part.key.text === key && (!part.key.item || part.key.item.whole === whole),
        )
        .map((part) => part.text)
        .join('');
    const [before, after] = [text, guess].map((name) => affix('prefix') + name + affix('suffix'));
    return this.#taken().flatMap((taken) => (taken.name === before ? (taken.rename(after ?? guess) ?? []) : []));
  }

  #onPart(part: Part, fault: Fault): Problem {
    const known = candidatesFor(part, this.#site, this.#offered).map(({ text }) => text);
    const present = this.#site.parts.filter(({ kind }) => kind === part.kind).map(({ text }) => text);
    const fixes = this.#guesses(part.text, known, present).map((guess) => {
      const edits = [{ start: part.start, end: part.end, text: guess }, ...this.#following(part, guess)];
      return { title: `Change to ${quote(asListed({ ...part, text: guess }))}`, edits: cureIn(this.#site.file, edits) };
    });
    const start = part.kind === 'tag' ? part.start - 1 : part.start;
    return { start, end: part.end, severity: 'error', ...fault, fixes };
  }

  /** The names in the braces that the spec does not give. */
  inBraces(isChecked: (name: string) => boolean): Problem[] {
    const offered = this.#offered;
    const inBraces = this.#taken().filter(({ name, isValueInBraces }) => isValueInBraces && isChecked(name));
    return inBraces.flatMap(({ name, spans: [span], rename }) => {
      const fault = offered && faultOf(() => offered.selectAsWritten({ ...NO_NAMES, names: [name] }));
      if (!offered || !span || fault?.code !== 'ERR_IMPORTSPEC_NOT_EXPORTED') return [];
      const guesses = this.#guesses(
        name,
        finalNamesOf(offered),
        inBraces.map((each) => each.name),
      );
      const fixes = guesses.map((guess) => ({
        title: `Change to ${quote(guess)}`,
        edits: cureIn(this.#site.file, rename(guess) ?? []),
      }));
      return { start: span.start, end: span.end, severity: 'error', ...fault, fixes };
    });
  }

  /** Each item is given to the compiler alone, so that each gets its own error. */
  #missing(fault: Fault): Problem[] {
    const offered = this.#offered;
    const { parts, use } = this.#site;
    if (!offered) return [];
    if (faultOf(() => offered.selectList(''))) {
      const holder = parts.find(({ key }) => key?.text === 'object' || key?.text === 'new');
      return holder ? [this.#onPart(holder, fault)] : [];
    }
    const ofItems = parts
      .filter((part) => isItem(part) && part.text !== '')
      .flatMap((part) => {
        const own = faultOf(() =>
          offered.selectList(`${part.kind === 'tag' ? ':' : ''}${encodeURIComponent(JSON.stringify(part.text))}`),
        );
        return own ? this.#onPart(part, own) : [];
      });
    return ofItems.length > 0
      ? ofItems
      : this.inBraces((name) => use?.statement?.values.some((each) => each.name === name) === true);
  }

  #malformed(): Problem[] {
    const { parts } = this.#site;
    return parts.flatMap((part) => {
      if (part.item || part.kind === 'target' || part.kind === 'value') return [];
      const isOption = part.kind === 'option' || part.kind === 'argument';
      const fault = faultOf(() => parseSpec(`target?use${isOption ? '&' : '='}${this.#textOf(part.whole)}`));
      if (!fault) return [];
      const isKnown = candidatesFor(part, this.#site, this.#offered).some(({ text }) => text === part.text);
      const culprit = isKnown ? parts.find(({ key }) => key === part) : part;
      if (part.kind === 'option' && culprit) return this.#onPart(culprit, fault);
      return { ...part.whole, severity: 'error', ...fault, fixes: [] };
    });
  }

  #wrongArgument(fault: Fault): Problem[] {
    const { parts } = this.#site;
    const key = parts.find(
      ({ kind, text }) => kind === 'argument' && fault.message.includes(`argument ${quote(text)}`),
    );
    const value = key && this.#offered?.param(key.text) && parts.find((part) => part.key === key);
    return key ? [this.#onPart(value ?? key, fault)] : [];
  }

  /** The items with the name that a menu's fault begins with. */
  staleItems(fault: Fault): Problem[] {
    const stale = this.#site.parts.filter(
      (part) => isItem(part) && fault.message.startsWith(`${quote(asListed(part))} is not`),
    );
    return stale.map((part) => this.#onPart(part, fault));
  }

  /** Empty where the fault is of the spec as a whole. */
  narrow({ code, message }: Fault): Problem[] {
    const fault = { code, message };
    const { parts } = this.#site;
    const on = (part: Part | undefined): Problem[] =>
      part ? [{ start: part.start, end: part.end, severity: 'error', ...fault, fixes: [] }] : [];
    switch (code.replace('ERR_IMPORTSPEC_', '')) {
      case 'NOT_EXPORTED':
      case 'UNKNOWN_TAG':
        return this.#missing(fault);
      case 'SYNTAX':
        return this.#malformed();
      case 'ARGUMENT':
        return this.#wrongArgument(fault);
      case 'MENU':
        return this.staleItems(fault);
      case 'VERSION':
        return on(parts.find(({ key }) => key?.text === 'version'));
      default:
        return code.includes('IMPORTSPEC') ? [] : on(parts[0]);
    }
  }
}

/** The word, or the dotted name, that starts at an offset. */
function wordAt(text: string, start: number): Span {
  const [word = ''] = /^[\p{ID_Continue}$.]*/u.exec(text.slice(start, start + 200)) ?? [];
  return { start, end: start + Math.max(1, word.length) };
}

export function problemsOf(finding: Finding, found: FileSites, successor: Successor): Problem[] {
  const { code, message, severity, cure } = finding;
  const offset = offsetAt(found.file.source, finding);
  const site = found.sites.find((each) => holds(each, offset + 1));
  const narrowed = site?.located && severity === 'error' ? new Narrower(site, found, successor).narrow(finding) : [];
  if (narrowed.length > 0) return narrowed;
  const { start, end } = site ?? wordAt(found.file.source, offset);
  const title = code === 'ERR_IMPORTSPEC_CYCLE' ? 'Cure the import cycle' : 'Mend the specifier';
  return [{ start, end, code, message, severity, fixes: cure?.length ? [{ title, edits: cure }] : [] }];
}
