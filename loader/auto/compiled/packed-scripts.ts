// Compiles the CommonJS of one start with the bytecode of a pack, and tells when the pack is worth writing again.
import { fingerprint } from '../../../src/base/checksum.js';
import { installedIn } from '../../../src/base/urls.js';
import { fileURL } from '../../../src/disk/files.js';
import { debugWriter, isDebugged, mayBeInspected } from '../../node/debug.js';
import { compileScript, v8Tag, type ScriptFunction } from '../../node/scripts.js';
import { Cache } from '../store/cache.js';
import { Pack } from './pack.js';
import type { Script } from './repack.js';

/** To write a pack costs as much as to compile some of its files, so a few edits do not yet repay that. */
const MISSED_SHARE = 0.05;

/** A program that neither ends nor listens has its pack written this long after the last file that was not in it. */
const QUIET_MS = 5000;

export const repacker = (): typeof import('./repack.js') => require('./repack.js') as typeof import('./repack.js');

export class PackedScripts {
  readonly #cache: Cache;
  readonly #folder: string;
  readonly #tag = v8Tag();
  readonly #name: string;
  /** By the fingerprint of the source. V8 holds each source in any case. */
  readonly #used = new Map<number, Script>();
  #missed: Script[] = [];
  #hitCharacters = 0;
  /** Null once it is known that there is none. */
  #pack: Pack | null | undefined;

  constructor(cache: Cache, folder: string) {
    this.#cache = cache;
    this.#folder = folder;
    // Each installed tool has a pack of its own, and the project's entry points, such as its test files, share one.
    const isTool = installedIn(cache.setting.entry ?? '') !== '';
    const owner = isTool ? cache.nameOfProgram() : 'project';
    this.#name = `pack-${process.version}-${process.arch}-${this.#tag}-${owner}.bin`;
  }

  #open(): Pack | undefined {
    return Pack.open(this.#cache.fs, this.#folder, this.#name);
  }

  /** Undefined where Node has to compile the file. */
  compile(source: string, path: string): ScriptFunction | undefined {
    // Node keeps a source map only for what it has compiled itself.
    if (process.sourceMapsEnabled && source.includes('sourceMappingURL')) return undefined;
    // Whoever uses the inspector may measure the project's coverage, which is less exact in code from a cache.
    if (mayBeInspected() && (isDebugged() || installedIn(path) === '')) return undefined;
    const key = fingerprint(source);
    if (this.#pack === undefined) this.#pack = this.#open() ?? null;
    const entry = this.#pack?.find(key);
    const bytecode = entry && this.#pack?.read(entry);
    const compiled = compileScript(source, path, bytecode);
    if (!compiled) return undefined;
    this.#used.set(key, { source, path });
    if (bytecode) {
      this.#hitCharacters += source.length;
    } else {
      this.#missed.push({ source, path });
      this.#cache.flushWhenQuiet(QUIET_MS);
    }
    return compiled;
  }

  /** A file that the program has written or removed while it ran will not come again. */
  #isLasting({ path }: Script): boolean {
    const { disk } = this.#cache;
    return (disk.entryNow(fileURL(path))?.ctimeMs ?? Infinity) < disk.since;
  }

  #hasMissedMuch(): boolean {
    const tolerated = this.#cache.setting.warming ? 0 : this.#hitCharacters * MISSED_SHARE;
    const exceeds = (scripts: readonly Script[]): boolean =>
      scripts.reduce((sum, { source }) => sum + source.length, 0) > tolerated;
    return exceeds(this.#missed) && exceeds(this.#missed.filter((script) => this.#isLasting(script)));
  }

  /** With `isFirstUse`, this entry point may have run functions that the pack lacks although it has their files. */
  write(isFirstUse: boolean): void {
    const missed = this.#missed.length;
    debugWriter()?.(`bytecode: ${this.#used.size - missed} files from the pack, ${missed} compiled`);
    const isDue = this.#used.size > 0 && (isFirstUse || this.#pack?.isDamaged || this.#hasMissedMuch());
    this.#pack?.close();
    this.#pack = undefined;
    // A program that has changed V8's flags would write bytecode that its next start rejects.
    if (!isDue || !this.#cache.mayWrite() || v8Tag() !== this.#tag) return;
    const lasting = new Map([...this.#used].filter(([, script]) => this.#isLasting(script)));
    repacker().repack(this.#cache.fs, `${this.#folder}/${this.#name}`, lasting, () => this.#open());
    for (const { source } of this.#missed) this.#hitCharacters += source.length;
    this.#missed = [];
  }
}
