// One thread's view of the cache: its stores, and the moments at which they are written.
import { ownURL } from '../../src/base/own-files.js';
import { Disk } from '../../src/disk/disk.js';
import { folderURL } from '../../src/hosts/project.js';
import { ownFileSystem } from '../node/own-fs.js';
import { checksum, Facts } from './facts.js';
import type { AutoSetting } from './setting.js';
import { Store } from './store.js';

/** The build sets this from the content of the source. */
declare const BUILD_ID: string;

const QUIET_MS = 500;
const DAY_MS = 24 * 60 * 60 * 1000;

// Test runners replace the global timers.
const { setTimeout } = process.getBuiltinModule('node:timers');

export class Cache {
  readonly disk: Disk;
  readonly setting: AutoSetting;
  readonly #facts: Facts;
  readonly #stores = new Map<string, Store>();
  #timer: NodeJS.Timeout | undefined;
  #hasPruned = false;
  /** Is called after each writing. */
  afterFlush: (() => void) | undefined;

  constructor(disk: Disk, setting: AutoSetting) {
    this.disk = disk;
    this.setting = setting;
    this.#facts = new Facts(disk, setting.base);
  }

  #open(subfolder: string, name: string, key: () => unknown[]): Store {
    let store = this.#stores.get(name);
    if (!store) {
      const { cache, base } = this.setting;
      // The URL of a generated module would hold such a base in another spelling, and not be moved with it.
      const place = /[^\w./:@=!()*$&~+,-]/.test(base) ? checksum(base) : '';
      const text = JSON.stringify([BUILD_ID, name, place, ...key()]);
      store = new Store(this.#facts, { folder: cache && `${cache}/${subfolder}`, key: text, base });
      store.onDirty = () => this.#flushWhenQuiet();
      this.#stores.set(name, store);
    }
    return store;
  }

  /** The answers for this entry point. `part` tells apart the stores that one program has in its threads. */
  store(part: 'program' | 'hooks'): Store {
    const { setting } = this;
    const { project, entry, unknownFlags, keepsLinks, isCovered } = setting;
    return this.#open('answers', part, () => [
      ownURL('/'),
      process.version,
      project,
      entry,
      unknownFlags,
      keepsLinks,
      isCovered,
    ]);
  }

  /** What has been learnt of an installed package, which all entry points share. */
  packageStore(folder: string): Store {
    return this.#open('packages', folder, () => []);
  }

  #flushWhenQuiet(): void {
    this.#timer ??= setTimeout(() => this.flush(), QUIET_MS).unref();
    this.#timer.refresh();
  }

  flush(): void {
    const { cache } = this.setting;
    if (cache === undefined) return;
    const dirty = [...this.#stores.values()].filter(({ isDirty }) => isDirty);
    const pruned = this.#hasPruned ? Infinity : this.disk.entryNow(`${folderURL(cache)}answers/pruned`)?.mtimeMs;
    const isDue = pruned === undefined ? dirty.length > 0 : this.disk.since - pruned > DAY_MS;
    try {
      const saver = dirty.length > 0 || isDue ? (require('./save.js') as typeof import('./save.js')) : undefined;
      for (const store of dirty) store.isDirty = false;
      const isWritable = dirty.map((store) => saver?.save(ownFileSystem, store)).every(Boolean);
      if (isWritable && !this.#hasPruned) saver?.prune(ownFileSystem, cache, isDue);
      this.#hasPruned ||= saver !== undefined;
      this.afterFlush?.();
    } catch {
      // importspec's own files are gone, and the program needs nothing of them.
    }
  }
}
