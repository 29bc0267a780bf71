// What cached answers depend on. A fact is one thing that can be seen on the disk, named by a string:
//   file:///a/b.js          that file, or that it is missing; with a closing slash, what the folder lists
//   real file:///a/b        where that path leads, symlinks followed
//   scope file:///a/        that folder's nearest package.json
import { readdirSync, readFileSync, readlinkSync, type Stats } from 'node:fs';
import { folderOf } from '../../src/base/urls.js';
import { parentFolder, pathOf } from '../../src/hosts/files.js';
import { keepsSymlinks } from '../../src/hosts/flags.js';
import { NearFiles } from '../../src/hosts/near-files.js';

/** A second change within one tick of the file system's clock would leave the stamp as it is. */
const TICK_MS = 20;
const COARSE_TICK_MS = 2000;

export const MISSING = '';

export interface State {
  /** For a file, a stamp that any change to it alters. */
  value: string;
  /** It was changed a moment before the program started, or since, so its stamp proves nothing. */
  recent?: boolean;
}

/** The time of the last change is the system's own, and no program can set it back. */
function stampOf(stats: Stats | undefined): string {
  return stats ? `${stats.size} ${Math.round(stats.ctimeMs * 10)} ${Math.round(stats.mtimeMs)} ${stats.ino}` : MISSING;
}

export function hashOf(content: string | Buffer): string {
  return process.getBuiltinModule('node:crypto').hash('sha1', content, 'base64url').slice(0, 16);
}

/** The state of the disk as this process has seen it. Each fact is looked at once. */
export class Facts {
  readonly files = new NearFiles(keepsSymlinks());
  readonly #seen = new Map<string, State>();
  readonly #started = Date.now();

  of(fact: string): State {
    let state = this.#seen.get(fact);
    if (!state) this.#seen.set(fact, (state = this.#look(fact)));
    return state;
  }

  #look(fact: string): State {
    const { files } = this;
    if (fact.startsWith('real ')) return { value: files.real(fact.slice('real '.length)) ?? MISSING };
    if (fact.startsWith('scope ')) return { value: this.#scope(fact.slice('scope '.length)) };
    const own = fact.startsWith('file:') ? files.entry(fact) : undefined;
    const stats = own?.isSymbolicLink() ? files.entry(files.real(fact) ?? '') : own;
    if (!stats) return { value: MISSING };
    const recent = this.#started - stats.ctimeMs < (stats.ctimeMs % 1000 === 0 ? COARSE_TICK_MS : TICK_MS);
    return { value: stats === own ? stampOf(stats) : `${stampOf(own)} ${stampOf(stats)}`, recent };
  }

  #scope(folder: string): string {
    if (this.files.entry(`${folder}package.json`)) return `${folder}package.json`;
    const parent = folder.endsWith('/node_modules/') ? undefined : parentFolder(folder);
    return parent === undefined ? MISSING : this.of(`scope ${parent}`).value;
  }

  /** Whether a file is no longer what it was when this process first saw it. */
  hasChanged(url: string): boolean {
    return stampOf(this.files.entry(url)) !== stampOf(NearFiles.look(url));
  }

  /** For when a stamp differs and the content may not, as after a copy into a container image. */
  contentOf(url: string): string | undefined {
    const path = pathOf(url) ?? '';
    try {
      if (!url.endsWith('/'))
        return (this.files.entry(url)?.isSymbolicLink() ? readlinkSync(path) : '') + hashOf(readFileSync(path));
      const entries = readdirSync(path, { withFileTypes: true }).map(
        (entry) => `${entry.name} ${entry.isSymbolicLink() ? readlinkSync(path + entry.name) : entry.isFile()}`,
      );
      return hashOf(entries.toSorted().join('/'));
    } catch {
      return undefined;
    }
  }

  /** What a folder's files depend on beside their own content: where they really are, and their package. */
  around(url: string): string[] {
    const folder = folderOf(url);
    const manifest = this.of(`scope ${folder}`).value;
    return [`real ${folder}`, `scope ${folder}`, ...(manifest ? [manifest] : [])];
  }

  forget(): void {
    this.#seen.clear();
    this.files.forget();
  }
}
