// A fact is what one look at the disk gave, in a form that can be stored and compared with what it gives later.
import type { Stats } from 'node:fs';
import { checksum } from '../../../src/base/checksum.js';
import { folderOf } from '../../../src/base/urls.js';
import { Disk } from '../../../src/disk/disk.js';
import { lookAt, readLook, type Look } from '../../../src/disk/looks.js';
import { UNKNOWABLE } from '../../../src/model/index.js';

export interface Fact {
  look: Look;
  /** What one call of `lstat` shows. For a file or a folder that is its stamp, which any change alters. */
  state: string;
  /** The checksum of a file's text or a folder's listing. It decides where the stamp has changed, as after a copy. */
  hash: string | undefined;
}

/** A fact is `renewed` if its content is the same under a new stamp. It then has that stamp, and is worth storing again. */
export type Finding = 'holds' | 'renewed' | 'changed';

/** The look of an answer that names a file outside the base, and so cannot be moved with it. */
export const PLACE = 'place';

/** The state of something that is not there. */
const ABSENT = '';

/** This state is stored in the place of a stamp that is too young to be trusted, so that the content is compared. */
const RECENT = 'recent';

/** A second change within one tick of the file system's clock would leave the stamp as it is. */
const TICK_MS = 20;
const COARSE_TICK_MS = 2000;

/** The time of the last change is the system's own, and no program can set it back. */
export function stampOf(stats: Stats | undefined): string {
  return stats ? `${stats.size} ${Math.round(stats.ctimeMs * 10)} ${Math.round(stats.mtimeMs)} ${stats.ino}` : ABSENT;
}

/** The file or the folder whose stamp stands for a look. While that is as it was, nothing else need be looked at. */
function stampedFor(look: Look): string | undefined {
  if (look === PLACE) return undefined;
  const { kind, url } = readLook(look);
  if (kind === 'content' || kind === 'list') return url;
  return kind === 'stem' ? folderOf(url) : undefined;
}

export class Facts {
  readonly disk: Disk;
  readonly #base: string;

  constructor(disk: Disk, base: string) {
    this.disk = disk;
    this.#base = base;
  }

  #stateOf(look: Look): string {
    if (look === PLACE) return checksum(this.#base);
    const { disk } = this;
    const { kind, url } = readLook(look);
    switch (kind) {
      case 'content': {
        const stats = disk.entry(url);
        return stats?.isSymbolicLink() ? `link ${stampOf(disk.entry(disk.real(url) ?? ''))}` : stampOf(stats);
      }
      case 'list':
      case 'stem': {
        // Behind a link, the same listing would stand for other files.
        const folder = kind === 'list' ? url : folderOf(url);
        return disk.real(folder) === folder ? stampOf(disk.entry(folder)) : ABSENT;
      }
      case 'scope':
        return disk.manifestAbove(url) ?? ABSENT;
      case 'at': {
        const found = disk.kindAt(url);
        if (found === undefined) return ABSENT;
        return disk.real(url) === url ? found : `${found} ${disk.real(url)}`;
      }
    }
  }

  #contentOf(look: Look): string | undefined {
    const { kind, url } = readLook(look);
    if (kind === 'stem') return this.disk.kindsOfStem(url);
    return kind === 'list' ? this.disk.listing(url) : this.disk.read(url);
  }

  #hashOf(look: Look, content: string): string {
    // A link to a file of the same content gives the module another URL.
    const isLink = look.startsWith('file:') && this.disk.entry(look)?.isSymbolicLink();
    return (isLink ? '@' : '') + checksum(content);
  }

  #isRecent(url: string): boolean {
    const changed = this.disk.entry(this.disk.real(url) ?? url)?.ctimeMs ?? 0;
    const tick = changed % 1000 === 0 ? COARSE_TICK_MS : TICK_MS;
    return this.disk.since - changed < tick;
  }

  /** `text` is that which an answer was made from. Undefined for a file that has changed since it was first seen. */
  take(look: Look, text?: string): Fact | undefined {
    const state = this.#stateOf(look);
    const stamped = stampedFor(look);
    if (stamped === undefined || state === ABSENT) return { look, state, hash: undefined };
    const content = text ?? this.#contentOf(look);
    if (content === undefined) return undefined;
    // A content that is read only now may be newer than what the answer was made from.
    if (text === undefined && stampOf(this.disk.entry(stamped)) !== stampOf(this.disk.entryNow(stamped))) {
      return undefined;
    }
    return { look, state: this.#isRecent(stamped) ? RECENT : state, hash: this.#hashOf(look, content) };
  }

  /** `texts` gets each content that had to be read, for whoever loads that file next. */
  check(fact: Fact, texts?: Map<string, string>): Finding {
    const { look, hash } = fact;
    const state = this.#stateOf(look);
    if (state === fact.state) return 'holds';
    if (hash === undefined || state === ABSENT) return 'changed';
    const content = this.#contentOf(look);
    if (content === undefined || this.#hashOf(look, content) !== hash) return 'changed';
    texts?.set(look, content);
    if (this.#isRecent(stampedFor(look) ?? '')) return 'holds';
    fact.state = state;
    return 'renewed';
  }

  /** Whether a move of the base would part it from a file. A package that is linked from elsewhere is found as before. */
  #staysBehind(url: string): boolean {
    const holder = url.slice(0, url.indexOf('/node_modules/') + 1);
    return !url.startsWith(this.#base) && this.#base.startsWith(holder);
  }

  /** The fewest looks that say as much as those given. Undefined if one of them cannot be checked. */
  reduce(looks: Iterable<Look>): Set<Look> | undefined {
    const { disk } = this;
    const all = new Set(looks);
    if (all.has(UNKNOWABLE)) return undefined;
    for (const look of all) {
      if (look === PLACE) continue;
      const { kind, url } = readLook(look);
      if (!url.startsWith('file:')) {
        all.delete(look);
        continue;
      }
      if (this.#staysBehind(url) && disk.entry(url)) all.add(PLACE);
      // A folder's own package.json is the nearest for as long as it is there.
      if (kind === 'scope' && all.has(`${url}package.json`) && disk.entry(`${url}package.json`)) all.delete(look);
      // The stamp of a file that is no link shows that it is there, and its folder shows where that is.
      if (kind === 'at' && all.has(url) && disk.entry(url)?.isSymbolicLink() === false) {
        all.delete(look);
        all.add(lookAt('at', folderOf(url)));
      }
    }
    return all;
  }
}
