// The edits by which specs and `include` lists follow files that move. Imports without a spec are TypeScript's to edit.
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInstalled, withoutQuery } from '../../base/urls.js';
import { pathFrom } from '../../disk/files.js';
import type { File } from '../../model/index.js';
import { respell } from '../editing/style.js';
import type { FileEdit } from '../findings.js';
import { targetAt } from './offered.js';
import type { FileSites, Site } from './sites.js';

/** The URLs of a file or a folder, with no closing slash. */
export interface Move {
  from: string;
  to: string;
}

const ENDING = /\.(?:[cm]?[jt]s|[jt]sx|json)$/;

function afterMoves(url: string, moves: readonly Move[]): string {
  const move = moves.find(({ from }) => url === from || url.startsWith(`${from}/`));
  return move ? move.to + url.slice(move.from.length) : url;
}

/** A file's path with the kind of ending that `written` has for the file at `old`: its own, `.js`, or none. */
function withEndingOf(written: string, old: string, path: string): string {
  const ending = ENDING.exec(written)?.[0];
  if (ending !== undefined) return old.endsWith(ending) ? path : path.replace(/\.([cm]?)tsx?$/, '.$1js');
  const isFolder = /\/index\.\w+$/.test(old) && !written.endsWith('/index');
  return path.replace(isFolder ? /(?:\/index)?\.\w+$/ : ENDING, '');
}

const escaped = (path: string): string => path.replace(/[%#?]/g, encodeURIComponent);

/** An alias such as `@/` stands for a folder, which shows in how much of the target's path is written. */
function throughAlias(written: string, old: string, next: string): string | undefined {
  const words = written.split('/');
  const steps = withEndingOf(written, old, old).split('/');
  let shared = 0;
  while (shared < words.length - 1 && words.at(-1 - shared) === steps.at(-1 - shared)) shared++;
  const folder = `${steps.slice(0, steps.length - shared).join('/')}/`;
  if (shared === 0 || !next.startsWith(folder)) return undefined;
  return [...words.slice(0, -shared), escaped(withEndingOf(written, old, next).slice(folder.length))].join('/');
}

/** Undefined where the specifier stays as it is. */
function movedSpecifier(site: Site, { queries }: FileSites, moves: readonly Move[]): string | undefined {
  const { located } = site;
  const found = targetAt(site, queries);
  const target = found && withoutQuery(found);
  if (!located || !target?.startsWith('file:') || isInstalled(target)) return undefined;
  const [newBase, newTarget] = [afterMoves(located.base, moves), afterMoves(target, moves)];
  const [, path = '', query = ''] = /^([^?]*)(.*)$/s.exec(located.specifier) ?? [];
  const isRelative = path.startsWith('.');
  if (newTarget === target && (newBase === located.base || !isRelative)) return undefined;
  const [old = '', next = ''] = [target, newTarget].map((url) => fileURLToPath(url).replaceAll('\\', '/'));
  const relative = escaped(withEndingOf(path, old, pathFrom(dirname(fileURLToPath(newBase)), next)));
  // A package's name leads through its manifest, which its author has to change.
  const moved = isRelative ? relative : throughAlias(path, old, next);
  return moved === undefined || moved === path ? undefined : moved + query;
}

export function followMoves(files: readonly FileSites[], moves: readonly Move[]): FileEdit[] {
  const edits = new Map<string, FileEdit>();
  for (const found of files) {
    for (const site of found.sites) {
      const specifier = movedSpecifier(site, found, moves);
      if (specifier === undefined || !site.located) continue;
      // The spec of an alias is written in package.json.
      const { base, specifier: old } = site.located;
      const isAliased = base !== site.file.url;
      const file: File = isAliased ? { url: base, source: found.queries.host.peek(base) ?? '' } : site.file;
      const quote = isAliased ? file.source.indexOf(JSON.stringify(old)) : site.start - 1;
      if (quote !== -1) edits.set(`${file.url} ${quote}`, { file, edit: respell(file.source, quote, specifier) });
    }
  }
  return [...edits.values()];
}
