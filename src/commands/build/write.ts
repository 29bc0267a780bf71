// Puts a finished build on the disk. Each file is replaced in one step, and after those that it needs, so a build that
// is killed leaves a folder that runs under the loader, and that the next build completes.
import {
  chmodSync,
  existsSync,
  lstatSync,
  readlinkSync,
  rmdirSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { readBytes, readText } from '../../disk/files.js';
import { listFolder, type FolderListing } from '../../disk/source-files.js';
import { replaceAtomically, UNFINISHED } from '../../disk/write.js';
import { UsageError, writing } from '../command.js';

/** Texts by their paths from the folder. */
export interface Built {
  generated: Map<string, string>;
  /** A source map comes before its file. */
  edited: Map<string, string>;
  /** Generated files of an earlier build that nothing imports any longer. */
  unused: Set<string>;
}

/** Lists what `build --out` has put in its folder, as a JSON array. */
const RECORD = '.importspec-build.json';

/** Says whether the file has changed. It gets the permissions of `like`. */
function put(path: string, content: string | Buffer, like?: string): boolean {
  const bytes = Buffer.from(content);
  const mode = like === undefined ? undefined : statSync(like).mode & 0o777;
  const now = lstatSync(path, { throwIfNoEntry: false });
  if (now?.isFile() && (mode ?? now.mode & 0o777) === (now.mode & 0o777) && readBytes(path).equals(bytes)) return false;
  replaceAtomically(path, (temporary) => {
    writeFileSync(temporary, bytes);
    if (mode !== undefined) chmodSync(temporary, mode);
  });
  return true;
}

function putLink(input: string, out: string, name: string): boolean {
  const from = join(input, name);
  const path = join(out, name);
  const written = readlinkSync(from);
  const target = resolve(dirname(from), written);
  const leaves = !isAbsolute(written) && relative(input, target).startsWith('..');
  const text = leaves ? relative(dirname(path), target) : written;
  if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() && readlinkSync(path) === text) return false;
  replaceAtomically(path, (temporary) => symlinkSync(text, temporary));
  return true;
}

function remove(folder: string, name: string): void {
  rmSync(join(folder, name), { force: true });
  try {
    for (let parent = dirname(name); parent !== '.'; parent = dirname(parent)) rmdirSync(join(folder, parent));
  } catch {
    // The folder has other files.
  }
}

export function writeInPlace(folder: string, { files }: FolderListing, { generated, edited, unused }: Built): boolean {
  return writing('The build could not', () => {
    const changes = [
      ...[...generated].map(([name, text]) => put(join(folder, name), text)),
      ...[...edited].map(([name, text]) => put(join(folder, name), text, join(folder, name))),
    ];
    for (const name of files) if (unused.has(name) || UNFINISHED.test(name)) remove(folder, name);
    return changes.includes(true) || unused.size > 0;
  });
}

/** What is in an output folder, all of which an earlier build must have written. */
export function writtenBefore(out: string): string[] {
  if (!existsSync(out)) return [];
  if (!statSync(out).isDirectory()) throw new UsageError(`${out} is not a folder.`);
  const { files, links } = listFolder(out, []);
  let recorded: Set<unknown>;
  try {
    recorded = new Set([RECORD, ...(JSON.parse(readText(join(out, RECORD)) ?? '[]') as unknown[])]);
  } catch {
    // The listing is not JSON, or not a list, so it vouches for no file.
    recorded = new Set();
  }
  const present = [...files, ...links];
  const foreign = present.find((name) => !recorded.has(name) && !UNFINISHED.test(name));
  if (foreign === undefined) return present.filter((name) => name !== RECORD);
  throw new UsageError(`${out} holds ${foreign}, which importspec did not write. Empty the folder, or choose another.`);
}

export function writeOut(
  input: string,
  listing: FolderListing,
  out: string,
  built: Built,
  before: readonly string[],
): boolean {
  const { generated, edited, unused } = built;
  const isCopied = (name: string): boolean =>
    name !== RECORD && !unused.has(name) && !generated.has(name) && !UNFINISHED.test(name);
  const files = listing.files.filter(isCopied);
  const names = new Set([...files, ...listing.links, ...generated.keys()]);
  return writing('The build could not', () => {
    const stale = before.filter((name) => !names.has(name));
    for (const name of stale) remove(out, name);
    // Before the files, so that a build that is killed still knows its own.
    put(join(out, RECORD), `${JSON.stringify([...names].toSorted(), null, 2)}\n`);
    const changes = [
      ...[...generated].map(([name, text]) => put(join(out, name), text)),
      ...files.map((name) => put(join(out, name), edited.get(name) ?? readBytes(join(input, name)), join(input, name))),
      ...listing.links.map((name) => putLink(input, out, name)),
    ];
    return changes.includes(true) || stale.length > 0;
  });
}
