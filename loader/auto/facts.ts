// What cached answers depend on. A fact is one thing that can be seen on the disk, named by a string:
//   file:///a/b.js          that file, or that it is missing; with a closing slash, what the folder lists
//   real file:///a/b        where that path leads, symlinks followed
//   scope file:///a/        that folder's nearest package.json
import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf } from '../../src/base/urls.js';
import { parentFolder, pathOf } from '../../src/hosts/files.js';

/** A second change within one tick of the file system's clock would leave the stamp as it is. */
const TICK_MS = 20;
const COARSE_TICK_MS = 2000;

export const MISSING = '';

export interface State {
  /** For a file, a stamp that any change to it alters. */
  value: string;
  /** It was changed a moment ago, so only its content tells. */
  recent?: boolean;
}

function stamp(url: string): State {
  const path = pathOf(url) ?? '';
  const link = lstatSync(path, { throwIfNoEntry: false });
  const stats = link?.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : link;
  if (!stats) return { value: MISSING };
  const { size, mtimeMs, ctimeMs, ino } = stats;
  const recent = Date.now() - ctimeMs < (ctimeMs % 1000 === 0 ? COARSE_TICK_MS : TICK_MS);
  return { value: `${size} ${mtimeMs} ${ctimeMs} ${ino}${stats === link ? '' : ` ${link?.ctimeMs}`}`, recent };
}

export function hashOf(content: string | Buffer): string {
  return process.getBuiltinModule('node:crypto').hash('sha1', content, 'base64url').slice(0, 16);
}

/** For when a stamp differs and the content may not, as after a copy into a container image. */
export function contentOf(url: string): string | undefined {
  const path = pathOf(url) ?? '';
  try {
    if (!url.endsWith('/'))
      return (lstatSync(path).isSymbolicLink() ? readlinkSync(path) : '') + hashOf(readFileSync(path));
    const entries = readdirSync(path, { withFileTypes: true }).map((entry) =>
      entry.isSymbolicLink()
        ? `${entry.name} ${readlinkSync(join(path, entry.name))}`
        : `${entry.name} ${entry.isFile()}`,
    );
    return hashOf(entries.toSorted().join('/'));
  } catch {
    return undefined;
  }
}

/** The state of the disk as this process has seen it. Each fact is looked at once. */
export class Facts {
  readonly #seen = new Map<string, State>();

  of(fact: string): State {
    let state = this.#seen.get(fact);
    if (!state) this.#seen.set(fact, (state = this.look(fact)));
    return state;
  }

  /** Whether a file is no longer what it was when this process first saw it. */
  hasChanged(url: string): boolean {
    const before = this.#seen.get(url);
    const now = this.look(url);
    this.#seen.set(url, now);
    return before !== undefined && before.value !== now.value;
  }

  forget(): void {
    this.#seen.clear();
  }

  look(fact: string): State {
    try {
      if (fact.startsWith('file:')) return stamp(fact);
      const url = fact.slice(fact.indexOf(' ') + 1);
      if (fact.startsWith('scope ')) return { value: this.#scope(url) };
      const path = pathOf(url) ?? '';
      return { value: existsSync(path) ? realpathSync.native(path) : MISSING };
    } catch {
      // A file where the path has a folder, a loop of links, or no right to look.
      return { value: MISSING };
    }
  }

  #scope(folder: string): string {
    if (existsSync(pathOf(`${folder}package.json`) ?? '')) return `${folder}package.json`;
    const parent = folder.endsWith('/node_modules/') ? undefined : parentFolder(folder);
    return parent === undefined ? MISSING : this.of(`scope ${parent}`).value;
  }

  /** What a folder's files depend on beside their own content: where they really are, and their package. */
  around(url: string): string[] {
    const folder = folderOf(url);
    const manifest = this.of(`scope ${folder}`).value;
    return [`real ${folder}`, `scope ${folder}`, ...(manifest ? [manifest] : [])];
  }
}
