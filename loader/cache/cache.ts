// One thread's view of the cache: its stores, and the moments at which they are written.
import { ownURL } from '../../src/base/own-files.js';
import { Disk, type Look } from '../../src/disk/disk.js';
import { folderURL } from '../../src/hosts/project.js';
import { debugWriter } from '../node/debug.js';
import type { FoundScript } from '../node/direct-require.js';
import { ownFileSystem } from '../node/own-fs.js';
import { checksum, Facts, PLACE } from './facts.js';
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
  readonly facts: Facts;
  readonly #stores = new Map<string, Store>();
  #timer: NodeJS.Timeout | undefined;
  #hasPruned = false;
  /** These are called after each writing. */
  readonly afterFlush: Array<(hasLearnt: boolean) => void> = [];
  /** What this run has had to learn, each with its cause. Only `warm` and the log fill it. */
  readonly misses = new Set<string>();
  isWritable = true;
  /** The URLs of the ES modules that Node has been given unedited. Undefined where nobody will ask. */
  modulesAsWritten: string[] | undefined;
  /** The file that `require` has just found, if that is known to be CommonJS. */
  script: FoundScript | undefined;

  constructor(disk: Disk, setting: AutoSetting) {
    this.disk = disk;
    this.setting = setting;
    this.facts = new Facts(disk, setting.base);
  }

  /** What the last search has found, for the one load that follows it. */
  takeScript(path: string | undefined): FoundScript | undefined {
    const { script } = this;
    this.script = undefined;
    return script?.path === path ? script : undefined;
  }

  #open(subfolder: string, name: string, key: () => unknown[]): Store {
    let store = this.#stores.get(name);
    if (!store) {
      const { cache, base } = this.setting;
      // The URL of a generated module would hold such a base in another spelling, and not be moved with it.
      const place = /[^\w./:@=!()*$&~+,-]/.test(base) ? checksum(base) : '';
      const text = JSON.stringify([BUILD_ID, name, place, ...key()]);
      store = new Store(this.facts, {
        folder: cache && `${cache}/${subfolder}`,
        key: text,
        base,
        thaws: this.setting.warming?.mode === 'learn',
      });
      if (subfolder === 'answers') store.onMiss = (question, look) => this.#noteMiss(question, look);
      store.onDirty = () => this.#flushWhenQuiet();
      this.#stores.set(name, store);
    }
    return store;
  }

  /** The answers for this entry point. `part` tells apart the stores that one program has in its threads. */
  store(part: 'program' | 'hooks'): Store {
    const known = this.#stores.get(part);
    if (known) return known;
    const { setting } = this;
    const { project, entry, unknownFlags, keepsLinks, isCovered } = setting;
    return this.#open('answers', part, () => [
      ownURL(),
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

  #noteMiss(question: string, look: Look | undefined): void {
    if (!this.setting.warming && !debugWriter()) return;
    const [, kind, url, request] = /^(\w+) .*?(file:\S+)(?: (\S+) )?/.exec(question) ?? [];
    if (!url) return;
    const what =
      kind === 'require'
        ? `require of ${request} in ${url}`
        : `what ${url} ${kind === 'requires' || kind === 'barrel' ? 'requires' : 'imports'}`;
    const changed = look === PLACE ? "the project's place" : look?.replace(/^\w+ /, '');
    const miss = `${what}: ${changed ? `${changed} has changed` : 'it is not stored'}`;
    if (this.misses.size < this.misses.add(miss).size) debugWriter()?.(`miss: ${miss}`);
  }

  #flushWhenQuiet(): void {
    this.#timer ??= setTimeout(() => this.flush(), QUIET_MS).unref();
    this.#timer.refresh();
  }

  /** A frozen cache is written only by `importspec warm`, and `warm --check` writes nothing. */
  mayWrite(): boolean {
    const { cache, warming } = this.setting;
    if (warming) return warming.mode !== 'check';
    return !this.store('program').isFrozen && !this.disk.entryNow(`${folderURL(cache ?? '')}frozen`);
  }

  #save(cache: string): void {
    const stores = [...this.#stores.values()];
    for (const store of this.setting.warming?.mode === 'freeze' ? stores : []) store.isDirty = store.isFrozen = true;
    const dirty = stores.filter(({ isDirty }) => isDirty);
    const pruned = this.#hasPruned ? Infinity : this.disk.entryNow(`${folderURL(cache)}answers/pruned`)?.mtimeMs;
    const isDue = pruned === undefined ? dirty.length > 0 : this.disk.since - pruned > DAY_MS;
    if ((dirty.length === 0 && !isDue) || !this.mayWrite()) return;
    const { save, prune } = require('./save.js') as typeof import('./save.js');
    for (const store of dirty) store.isDirty = false;
    this.isWritable = dirty.map((store) => save(ownFileSystem, store)).every(Boolean) && this.isWritable;
    if (this.isWritable && !this.#hasPruned) prune(ownFileSystem, cache, isDue);
    this.#hasPruned = true;
    // To make the cache's folder has changed the stamp of node_modules.
    this.disk.forgetFiles();
  }

  flush(): void {
    try {
      const hasLearnt = this.#stores.get('program')?.isDirty === true;
      if (this.setting.cache !== undefined) this.#save(this.setting.cache);
      for (const work of this.afterFlush) work(hasLearnt);
    } catch {
      // importspec's own files are gone, and the program needs nothing of them.
    }
  }
}
