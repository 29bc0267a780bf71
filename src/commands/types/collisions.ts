// TypeScript matches a declaration by a specifier's text alone, so one text cannot stand for two targets.
import { quote } from '../../base/errors.js';
import { isIdentifier } from '../../base/quoting.js';
import { folderOf, urlFrom } from '../../base/urls.js';
import { compare, formatLocation, locationOf, type Findings, type Location } from '../findings.js';
import { shown } from '../terminal.js';
import { aliased, Body, IGNORE } from './body.js';
import type { Entry, Use } from './entries.js';

/** A declared module's name cannot be a path, and may have one star. */
export function patternOf(written: string): string {
  const [head = '', ...rest] = written.split('*');
  const isPath = /^[./]/.test(written);
  if (rest.length === 0) return isPath ? `*${written}` : written;
  return `${isPath ? '' : head}*${rest.at(-1)}`;
}

export const locationOfUse = ({ file, use }: Use): Location => locationOf(file, use.offset);
export const isOwn = ({ uses }: Entry): boolean => uses.some(({ owner }) => owner === 'project');
const isEditable = ({ owner }: Use): boolean => owner !== 'other';
const targetOf = ({ plan }: Entry): string => plan.selection.target.module.url;

/** The folder that holds every one of some files. */
function commonFolder(urls: readonly string[]): string {
  let folder = folderOf(urls[0] ?? '');
  for (const url of urls) while (!url.startsWith(folder)) folder = folderOf(folder.slice(0, -1));
  return folder;
}

/** The same specifier by ever longer ways. They stay below `top`, above which the compiled files have other folders. */
function* spellings({ file, use }: Use, top: string): Generator<string> {
  const [, path = '', query = ''] = /^([^?]*)(.*)$/s.exec(use.written.replaceAll('*', '%2A')) ?? [];
  yield path + query;
  if (!path.startsWith('.')) return;
  const target = new URL(path, file.url).href;
  for (let folder = folderOf(file.url), up = ''; folder.length > top.length;) {
    folder = folderOf(folder.slice(0, -1));
    up = `${up}../`;
    const way = urlFrom(folder, target);
    // A way that ends in a folder may be taken for a file of that name.
    if (!way.startsWith('../')) yield `${up}${decodeURI(way)}${query}`;
  }
  for (let prefix = './'; ; prefix += './') yield prefix + path + query;
}

/** A new specifier for each of the project's imports that shares its text with an import of something else. */
export function uniqueSpecifiers(
  entries: readonly Entry[],
  clashes: ReadonlyArray<readonly Entry[]>,
): Map<Use, string> {
  const meaningOf = (entry: Entry): string =>
    `${targetOf(entry)}\0${entry.plan.request.specifier.replace(/^[^?]*/, '')}`;
  const top = commonFolder(
    entries.flatMap(({ uses }) => uses.filter(({ owner }) => owner === 'project').map(({ file }) => file.url)),
  );
  const taken = new Map(entries.map((entry) => [patternOf(entry.written), meaningOf(entry)]));
  const depth = ({ uses }: Entry): number =>
    Math.min(
      ...uses.map(({ file, owner }) =>
        owner === 'project' ? file.url.split('/').length : Number(owner === 'workspace'),
      ),
    );
  const fixes = new Map<Use, string>();
  for (const rivals of clashes) {
    // The text stays with a file that cannot be edited, or else with the one that has the fewest ways round.
    const [keeper, ...others] = rivals.toSorted(
      (a, b) => depth(a) - depth(b) || b.uses.length - a.uses.length || compare(targetOf(a), targetOf(b)),
    );
    if (keeper) taken.set(patternOf(keeper.written), meaningOf(keeper));
    for (const entry of others) {
      for (const use of entry.uses.filter(isEditable)) {
        for (const written of spellings(use, use.owner === 'project' ? top : use.file.url)) {
          if ((taken.get(patternOf(written)) ?? meaningOf(entry)) !== meaningOf(entry)) continue;
          taken.set(patternOf(written), meaningOf(entry));
          fixes.set(use, written);
          break;
        }
      }
    }
  }
  return fixes;
}

export function reportClash(rivals: readonly Entry[], fixes: ReadonlyMap<Use, string>, findings: Findings): void {
  const own = rivals.filter(isOwn);
  for (const entry of own.length > 0 ? own : rivals.filter(({ uses }) => uses.some((use) => fixes.has(use)))) {
    const other = (own.length > 1 ? own : rivals).find((rival) => rival !== entry) as Entry;
    const use = (entry.uses.find(({ owner }) => owner === 'project') ?? entry.uses.find(isEditable)) as Use;
    const [longer = use.use.written] = fixes.has(use) ? [fixes.get(use)] : longerPath(use);
    const canFix = rivals.some(({ uses }) => uses.some((each) => fixes.has(each)));
    const byHand = entry.written.includes('*') ? 'Write the "*" as %2A' : `Write a longer path (${quote(longer)})`;
    const wayOut = canFix
      ? `${byHand}, or run "importspec types --fix".`
      : 'Give it an alias in the "imports" of package.json.';
    const there =
      own.length > 1
        ? `${shown(targetOf(other))} at ${formatLocation(locationOfUse(other.uses[0]))}`
        : 'a file of another project or package, which has the same text';
    const problem =
      `TypeScript matches a declaration by its text alone, and ${quote(patternOf(entry.written))} would stand for ` +
      `${shown(targetOf(entry))} here and for ${there}.`;
    if (own.length <= 1) {
      const message = `${problem} So a name that both take has either type. ${wayOut}`;
      findings.add(locationOfUse(use), 'IMPORTSPEC_SHARED_SPECIFIER', message, 'warning');
    } else {
      // Advice for the import that keeps its text might bring a collision of its own.
      const isFree = fixes.has(use) || ![...fixes.values()].includes(longer);
      findings.add(
        locationOfUse(use),
        'ERR_IMPORTSPEC_COLLISION',
        `${problem} ${isFree ? wayOut : 'Run "importspec types --fix".'}`,
      );
    }
  }
}

function longerPath(use: Use): string[] {
  const [, longer] = spellings(use, 'file:///');
  return longer === undefined ? [] : [longer];
}

/**
 * Declares one text for the targets of several packages. Each has a module of its own under `aliasOf`. A name that
 * more than one takes gets the union of their types, which is imprecise and never wrong.
 */
export function declareShared(rivals: readonly Entry[], aliasOf: (entry: Entry) => string): string[] {
  const body = new Body(true);
  const takers = new Map<string, Entry[]>();
  for (const entry of rivals) {
    for (const name of new Set([...entry.names.keys(), ...entry.types])) {
      takers.set(name, [...(takers.get(name) ?? []), entry]);
    }
  }
  for (const [name, entries] of [...takers].toSorted(([a], [b]) => compare(a, b))) {
    const locals = entries.map((entry) => body.import(name, { specifier: aliasOf(entry) }));
    const shared =
      locals.length === 1 ? (locals[0] ?? '') : `_shared${isIdentifier(name) ? `_${name}` : body.lines.length}`;
    if (locals.length > 1) {
      // The name may be only a type, or only a value.
      body.lines.push(IGNORE, `type ${shared} = ${locals.join(' | ')};`);
      body.lines.push(IGNORE, `const ${shared}: ${locals.map((local) => `typeof ${local}`).join(' | ')};`);
    }
    body.lines.push(`export { ${aliased(shared, name)} };`);
  }
  for (const entry of rivals) body.lines.push(IGNORE, `export type * from ${JSON.stringify(aliasOf(entry))};`);
  return body.finish();
}
