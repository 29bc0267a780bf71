// The state of the disk's looks, on which cached answers depend.
import { readlinkSync, type Stats } from 'node:fs';
import { folderOf } from '../../src/base/urls.js';
import { Disk } from '../../src/disk/disk.js';
import { pathOf, readBytes } from '../../src/disk/files.js';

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
  readonly disk: Disk;
  readonly #seen = new Map<string, State>();
  readonly #started = Date.now();

  constructor(disk: Disk) {
    this.disk = disk;
  }

  of(fact: string): State {
    let state = this.#seen.get(fact);
    if (!state) this.#seen.set(fact, (state = this.#look(fact)));
    return state;
  }

  #look(fact: string): State {
    const { disk } = this;
    if (fact.startsWith('at '))
      return { value: `${disk.kindAt(fact.slice(3)) ?? ''}${disk.real(fact.slice(3)) ?? MISSING}` };
    if (fact.startsWith('scope ')) return { value: disk.manifestAbove(fact.slice('scope '.length)) ?? MISSING };
    const own = fact.startsWith('file:') ? disk.entry(fact) : undefined;
    const stats = own?.isSymbolicLink() ? disk.entry(disk.real(fact) ?? '') : own;
    if (!stats) return { value: MISSING };
    const recent = this.#started - stats.ctimeMs < (stats.ctimeMs % 1000 === 0 ? COARSE_TICK_MS : TICK_MS);
    return { value: stats === own ? stampOf(stats) : `${stampOf(own)} ${stampOf(stats)}`, recent };
  }

  /** Whether a file is no longer what it was when this process first saw it. */
  hasChanged(url: string): boolean {
    return stampOf(this.disk.entry(url)) !== stampOf(this.disk.entryNow(url));
  }

  /** For when a stamp differs and the content may not, as after a copy into a container image. */
  contentOf(url: string): string | undefined {
    const path = pathOf(url) ?? '';
    try {
      return (this.disk.entry(url)?.isSymbolicLink() ? readlinkSync(path) : '') + hashOf(readBytes(path));
    } catch {
      return undefined;
    }
  }

  /** What a folder's files depend on beside their own content: where they really are, and their package. */
  around(url: string): string[] {
    const folder = folderOf(url);
    const manifest = this.of(`scope ${folder}`).value;
    return [`at ${folder}`, `scope ${folder}`, ...(manifest ? [manifest] : [])];
  }

  forget(): void {
    this.#seen.clear();
    this.disk.forget();
  }
}
