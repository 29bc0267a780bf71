// Renames a tag, a parameter or a generated name, or says why that would break something.
import { append } from '../../base/collections.js';
import { quote } from '../../base/errors.js';
import { isIdentifier } from '../../base/quoting.js';
import { isInstalled } from '../../base/urls.js';
import { namesExport, WHOLE, type Edit, type File } from '../../model/index.js';
import { editText } from '../editing/edits.js';
import { cureIn, formatLocation, locationOf, type FileEdit } from '../findings.js';
import { shown } from '../terminal.js';
import { meaningOfFinalName, type MenuSymbol } from './meanings.js';
import { homeOf, NO_NAMES, Offered, unlessRefused } from './offered.js';
import { ITEM_OPTIONS } from './parts.js';
import { findMentions, type Mention } from './references.js';
import type { FileSites, Site } from './sites.js';
import { takenAt } from './taken.js';

/** Its message is for the user. */
export class RenameError extends Error {}

/** Reads a file as it would be if some files had other texts, which are given by their URLs. */
export type Trial = (texts: ReadonlyMap<string, string>) => (url: string) => FileSites | undefined;

function refuse(problem: string): never {
  throw new RenameError(problem);
}

function checkName(
  { section, name }: MenuSymbol,
  to: string,
  files: readonly FileSites[],
  owners: ReadonlySet<string>,
): void {
  const isValid = section === 'tags' ? /^[\p{ID_Continue}$.-]+$/u.test(to) : isIdentifier(to);
  const reserved = { tags: ['all', 'default'], params: ITEM_OPTIONS, generate: ['exportMenu'] }[section];
  if (!isValid || reserved.includes(to)) refuse(`${quote(to)} cannot be the new name.`);
  if (reserved.includes(name)) refuse(`${quote(name)} has a meaning of its own, and cannot be renamed.`);
  for (const url of owners) {
    const found = files.find(({ file }) => file.url === url);
    if (!found || isInstalled(url)) refuse(`The menu of ${shown(url)} is not a file of the workspace.`);
    if (found.keys.some((key) => key.section === section && key.name === to)) {
      refuse(`The menu of ${shown(url)} has a ${quote(to)} already.`);
    }
    const exported =
      section === 'generate' && [name, to].find((each) => namesExport(found.queries.moduleAt(url), each));
    if (exported) refuse(`${shown(url)} also exports ${quote(exported)}, which the generator would hide or uncover.`);
  }
  const broken = files.find(({ file }) => file.parsed.error && file.source.includes(name));
  if (broken) refuse(`${shown(broken.file.url)} does not parse, and may have the name. Mend that first.`);
}

/** By each final name that changes, its new one. The compiler says so, since a spec may rename in many ways. */
function changedNames(
  site: Site,
  before: Offered,
  after: Offered | undefined,
  isRenamed: (url: string, name: string) => boolean,
): Map<string, string> {
  const selection = unlessRefused(() => before.selectAsWritten(WHOLE));
  const next = unlessRefused(() => after?.selectAsWritten(WHOLE))?.selectedNames;
  if (!selection) return new Map();
  if (next?.length !== selection.selectedNames.length) {
    refuse(
      `The spec at ${formatLocation(locationOf(site.file, site.start))} would select other names. Change it first.`,
    );
  }
  const pairs = selection.selectedNames.flatMap((selected, at) => {
    const { module, name } = homeOf(selection, selected);
    const as = next[at]?.as ?? selected.as;
    return isRenamed(module.url, name) && as !== selected.as ? [[selected.as, as] as const] : [];
  });
  return new Map(pairs);
}

/** The edits of the names that importers take, once the menus and the lists have theirs. */
function followInImporters(
  files: readonly FileSites[],
  symbol: MenuSymbol,
  to: string,
  owners: ReadonlySet<string>,
  readEdited: ReturnType<Trial>,
): FileEdit[] {
  const isRenamed = (url: string, name: string): boolean => owners.has(url) && name === symbol.name;
  return files.flatMap(({ file, sites, queries }) => {
    const edited = readEdited(file.url);
    return sites.flatMap((site, at) => {
      const before = site.kind === 'list' ? undefined : Offered.at(site, queries);
      const editedSite = edited?.sites[at];
      if (!before) return [];
      const changed = changedNames(site, before, editedSite && Offered.at(editedSite, edited.queries), isRenamed);
      const place = (): string => formatLocation(locationOf(file, site.start));
      if (changed.size > 0 && site.use?.statement?.star) {
        refuse(`The star at ${place()} hands the name on to files that have no spec. Export it there by name first.`);
      }
      // Without a list, the braces may name what the defaults do not have.
      const hasList = unlessRefused(() => before.selectAsWritten(NO_NAMES).selectedNames.length) !== 0;
      return takenAt(site, before).flatMap((taken) => {
        const meaning = hasList ? undefined : meaningOfFinalName(taken.name, before);
        const isListed = meaning?.kind === 'symbol' && meaning.owners.some(({ url }) => isRenamed(url, meaning.name));
        const name = changed.get(taken.name) ?? (isListed ? taken.name.replace(symbol.name, () => to) : taken.name);
        if (name === taken.name) return [];
        return cureIn(file, taken.rename(name) ?? refuse(`The import at ${place()} would clash with ${quote(name)}.`));
      });
    });
  });
}

export function renameSymbol(files: readonly FileSites[], symbol: MenuSymbol, given: string, trial: Trial): FileEdit[] {
  const to = symbol.section === 'tags' ? given.replace(/^:/, '') : given;
  if (to === symbol.name) return [];
  const mentions: Mention[] = findMentions(files, symbol);
  const owners = new Set(
    [symbol, ...mentions.map((mention) => mention.symbol)].flatMap((each) => each.owners.map(({ url }) => url)),
  );
  checkName(symbol, to, files, owners);
  const byFile = new Map<File, Edit[]>();
  for (const { file, rename } of mentions) if (rename) append(byFile, file, rename(to));
  const edits = [...byFile].flatMap(([file, own]) => cureIn(file, own));
  if (symbol.section !== 'generate') return edits;
  const texts = new Map([...byFile].map(([{ url, source }, own]) => [url, editText(source, own)]));
  return [...edits, ...followInImporters(files, symbol, to, owners, trial(texts))];
}
