// What the disk's looks give, in a form that can be stored and compared.
import type { Stats } from 'node:fs';
import { folderOf } from '../../src/base/urls.js';
import { Disk, type Look } from '../../src/disk/disk.js';
import { UNKNOWABLE } from '../../src/model/index.js';

/** A second change within one tick of the file system's clock would leave the stamp as it is. */
const TICK_MS = 20;
const COARSE_TICK_MS = 2000;

/** The look of an answer that names a file outside the base, and so cannot be moved with it. */
export const PLACE = 'place';

/** A look, what it gave, and for a file the hash of its text. A file's state is a stamp that any change alters. */
export type Fact = [look: Look, state: string, hash?: string];

/** The time of the last change is the system's own, and no program can set it back. */
function stampOf(stats: Stats | undefined): string {
  return stats ? `${stats.size} ${Math.round(stats.ctimeMs * 10)} ${Math.round(stats.mtimeMs)} ${stats.ino}` : '';
}

/** The file or the folder whose stamp stands for a look. While that is as it was, nothing else need be looked at. */
function stampedFor(look: Look): string | undefined {
  if (look.startsWith('file:')) return look;
  if (look.startsWith('list ')) return look.slice('list '.length);
  return look.startsWith('stem ') ? folderOf(look.slice('stem '.length)) : undefined;
}

const sums = new Uint32Array(2);
let words = new Int32Array(0);
let bytes: Buffer | undefined;

/** The hash is enough to tell texts apart that nobody has made to collide. To load node:crypto would cost more than all hashing. */
export function checksum(text: string): string {
  const room = text.length * 3 + 8;
  if (!bytes || room > bytes.length) bytes = Buffer.from((words = new Int32Array(Math.max(room >> 1, 1 << 14))).buffer);
  const length = bytes.write(text);
  bytes[length] = bytes[length + 1] = bytes[length + 2] = bytes[length + 3] = 0;
  mix(words, length);
  return (sums[0] as number).toString(36) + (sums[1] as number).toString(36);
}

/** The loop stands alone, since V8 would throw its optimised code away at each statement that came after it. */
function mix(data: Int32Array, length: number): void {
  let first = length;
  let second = 0;
  for (let at = 0, end = (length >> 2) + 1; at < end; at++) {
    first = Math.imul((first << 5) ^ (first >>> 27) ^ (data[at] as number), 0x01000193);
    second = (((second << 1) | (second >>> 31)) + first) | 0;
    sums[0] = first;
    sums[1] = second;
  }
}

export class Facts {
  readonly disk: Disk;
  /** The texts that had to be read to check a fact, for whoever loads those files next. */
  texts = new Map<string, string>();
  /** Other bundles hash by this, so that V8 has one loop to optimise. */
  readonly checksum = checksum;
  readonly #base: string;

  constructor(disk: Disk, base: string) {
    this.disk = disk;
    this.#base = base;
  }

  #stateOf(look: Look): string {
    const { disk } = this;
    if (look === PLACE) return checksum(this.#base);
    const url = look.slice(look.indexOf(' ') + 1);
    if (look.startsWith('scope ')) return disk.manifestAbove(url) ?? '';
    const stamped = stampedFor(look);
    if (stamped && url !== look) return disk.real(stamped) === stamped ? stampOf(disk.entry(stamped)) : '';
    if (url === look)
      return disk.entry(url)?.isSymbolicLink()
        ? `link ${stampOf(disk.entry(disk.real(url) ?? ''))}`
        : stampOf(disk.entry(url));
    const kind = disk.kindAt(url);
    return kind === undefined ? '' : disk.real(url) === url ? kind : `${kind} ${disk.real(url)}`;
  }

  /** A file that was changed a moment ago may change again and keep its stamp. */
  #isRecent(url: string): boolean {
    const changed = this.disk.entry(this.disk.real(url) ?? url)?.ctimeMs ?? 0;
    return this.disk.since - changed < (changed % 1000 === 0 ? COARSE_TICK_MS : TICK_MS);
  }

  /** `text` is that which an answer was made from. Undefined for a file that has changed since it was first seen. */
  take(look: Look, text?: string): Fact | undefined {
    const state = this.#stateOf(look);
    const url = stampedFor(look);
    if (!url || state === '') return [look, state];
    const content = text ?? this.#contentOf(look);
    if (
      content === undefined ||
      (text === undefined && stampOf(this.disk.entry(url)) !== stampOf(this.disk.entryNow(url)))
    )
      return undefined;
    return [look, this.#isRecent(url) ? 'recent' : state, this.#hashOf(look, content)];
  }

  #contentOf(look: Look): string | undefined {
    if (look.startsWith('stem ')) return this.disk.kindsOfStem(look.slice('stem '.length));
    return look.startsWith('list ') ? this.disk.listing(look.slice('list '.length)) : this.disk.read(look);
  }

  #hashOf(url: string, text: string): string {
    return (url.startsWith('file:') && this.disk.entry(url)?.isSymbolicLink() ? '@' : '') + checksum(text);
  }

  /** A stamp may differ where the content does not, as after a copy. The fact is then `renewed`, with the new stamp. */
  check(fact: Fact): boolean | 'renewed' {
    const [look, state, hash] = fact;
    const now = this.#stateOf(look);
    if (now === state) return true;
    const text = hash === undefined || now === '' ? undefined : this.#contentOf(look);
    if (text === undefined || this.#hashOf(look, text) !== hash) return false;
    this.texts.set(look, text);
    if (this.#isRecent(stampedFor(look) ?? '')) return true;
    fact[1] = now;
    return 'renewed';
  }

  /** Whether a move of the base would part it from a file. A package that is linked from elsewhere is found as before. */
  #staysBehind(url: string): boolean {
    const holder = url.slice(0, url.indexOf('/node_modules/') + 1);
    return !url.startsWith(this.#base) && this.#base.startsWith(holder);
  }

  /** The fewest looks that say as much as those given. Undefined if one of them cannot be checked. */
  reduce(looks: Iterable<Look>): Set<Look> | undefined {
    const all = new Set(looks);
    for (const look of all) {
      const url = look.slice(look.indexOf(' ') + 1);
      if (look === UNKNOWABLE) return undefined;
      if (look !== PLACE && !url.startsWith('file:')) all.delete(look);
      else if (look !== PLACE && this.#staysBehind(url) && this.disk.entry(url)) all.add(PLACE);
      if (look.startsWith('scope ') && all.has(`${url}package.json`) && this.disk.entry(`${url}package.json`))
        all.delete(look);
      // The stamp of a file that is no link shows that it is there, and its folder shows where that is.
      if (look.startsWith('at ') && all.has(url) && this.disk.entry(url)?.isSymbolicLink() === false)
        all.add(`at ${folderOf(url)}`).delete(look);
    }
    return all;
  }
}
