// One thread's view of the cache: its stores, and the moments at which they are written.
import { checksum } from '../../../src/base/checksum.js';
import { ownURL } from '../../../src/base/own-files.js';
import { Disk } from '../../../src/disk/disk.js';
import { readText } from '../../../src/disk/files.js';
import { readLook, type Look } from '../../../src/disk/looks.js';
import { folderURL, rulesOf } from '../../../src/hosts/project.js';
import type { ClearingRules } from '../../../src/model/index.js';
import { debugWriter } from '../../node/debug.js';
import type { OwnFileSystem } from '../../node/own-fs.js';
import { readTrusted } from '../../node/trust.js';
import type { AutoSetting, Whereabouts } from '../setup/setting.js';
import { Facts, PLACE } from './facts.js';
import { fileNameFor, parseStore, type Contents, type Heading } from './format.js';
import { Store, type StoreListener } from './store.js';

/** The build sets this from the content of the source. */
declare const BUILD_ID: string;

/** What has been learnt is written after this long without anything new, since the process may be killed. */
const QUIET_MS = 500;
const DAY_MS = 24 * 60 * 60 * 1000;

// Test runners replace the global timers.
const { setTimeout } = process.getBuiltinModule('node:timers');

export const writing = (): typeof import('./writing.js') => require('./writing.js') as typeof import('./writing.js');

/** A program has one store in its own thread, and on older releases of Node another in its hooks thread. */
export type Thread = 'program' | 'hooks';

interface OpenStore {
  store: Store;
  heading: Heading;
  /** The folder in the cache, and the name of the file there. */
  subfolder: 'answers' | 'packages';
  name: string;
}

export class Cache {
  readonly disk: Disk;
  readonly fs: OwnFileSystem;
  readonly setting: AutoSetting;
  /** What this run has had to learn, each with its cause. Only `warm` and the log fill it. */
  readonly misses = new Set<string>();
  /** By the thread, or by the URL of a package's folder. */
  readonly #stores = new Map<string, OpenStore>();
  readonly #flushListeners: Array<(hasLearnt: boolean) => void> = [];
  readonly #timers = new Map<number, NodeJS.Timeout>();
  #facts: Facts;
  #rules: ClearingRules | undefined;
  #hasPruned = false;
  #hasFailedToWrite = false;

  constructor(disk: Disk, fs: OwnFileSystem, setting: AutoSetting) {
    this.disk = disk;
    this.fs = fs;
    this.setting = setting;
    this.#facts = new Facts(disk, setting.base);
  }

  /** What the project's settings say of a file. */
  get rules(): ClearingRules {
    this.#rules ??= rulesOf(this.setting.project, this.disk, this.setting.isCovered);
    return this.#rules;
  }

  get hasFailedToWrite(): boolean {
    return this.#hasFailedToWrite;
  }

  /** True if the program's store has something to write. */
  get hasUnsavedAnswers(): boolean {
    return this.#stores.get('program')?.store.isDirty === true;
  }

  /** Serves another project from now on. What has been learnt of the first is not written. */
  moveTo({ project, entry, wrapper, base, cache, mustBePrivate }: Whereabouts): void {
    Object.assign(this.setting, { project, entry, wrapper, base, cache, mustBePrivate });
    this.#facts = new Facts(this.disk, base);
    this.#rules = undefined;
    this.#stores.clear();
  }

  /** The answers for this entry point. */
  store(thread: Thread): Store {
    const known = this.#stores.get(thread);
    if (known) return known.store;
    const { project, entry, unknownFlags, keepsLinks, isCovered } = this.setting;
    const key = [ownURL(), process.version, project, entry, unknownFlags, keepsLinks, isCovered];
    return this.#open('answers', thread, key, { onMiss: (subject, changed) => this.#noteMiss(subject, changed) });
  }

  /** What has been learnt of an installed package, which all entry points share. */
  packageStore(folder: string): Store {
    return this.#stores.get(folder)?.store ?? this.#open('packages', folder, [], {});
  }

  /** A name for other files of this entry point, which stays the same when the project is moved. */
  nameOfProgram(): string {
    this.store('program');
    return (this.#stores.get('program') as OpenStore).name.replace('.json', '');
  }

  #open(subfolder: OpenStore['subfolder'], owner: string, key: unknown[], listener: StoreListener): Store {
    const { base } = this.setting;
    // The URL of a generated module would hold such a base in another spelling, and not be moved with it.
    const place = /[^\w./:@=!()*$&~+,-]/.test(base) ? checksum(base) : '';
    const heading = { key: JSON.stringify([BUILD_ID, owner, place, ...key]), base };
    const name = fileNameFor(heading);
    const contents = this.#read(subfolder, name, heading);
    const store = new Store(this.#facts, contents, { ...listener, onChange: () => this.flushWhenQuiet(QUIET_MS) });
    this.#stores.set(owner, { store, heading, subfolder, name });
    return store;
  }

  #read(subfolder: string, name: string, heading: Heading): Contents | undefined {
    const { cache, mustBePrivate, warming } = this.setting;
    if (cache === undefined) return undefined;
    const folder = `${cache}/${subfolder}`;
    const text = mustBePrivate
      ? readTrusted(this.fs, folder, name)?.toString()
      : readText(`${folder}/${name}`, this.fs);
    const contents = text ? parseStore(heading, text) : undefined;
    // Frozen answers have lost some of their facts, so a cache that is being filled anew cannot build on them.
    return contents?.isFrozen && warming?.mode === 'learn' ? undefined : contents;
  }

  #noteMiss(subject: string, changed: Look | undefined): void {
    const debug = debugWriter();
    if (!this.setting.warming && !debug) return;
    const what = changed === PLACE ? "the project's place" : changed && readLook(changed).url;
    const miss = `${subject}: ${what ? `${what} has changed` : 'it is not stored'}`;
    if (this.misses.has(miss)) return;
    this.misses.add(miss);
    debug?.(`miss: ${miss}`);
  }

  /** Has the cache written once this has not been called again with the same time, for that time. */
  flushWhenQuiet(milliseconds: number): void {
    const timer = this.#timers.get(milliseconds) ?? setTimeout(() => this.flush(), milliseconds).unref();
    this.#timers.set(milliseconds, timer.refresh());
  }

  /** A frozen cache is written only by `importspec warm`, and `warm --check` writes nothing. */
  mayWrite(): boolean {
    const { cache, warming } = this.setting;
    if (cache === undefined) return false;
    if (warming) return warming.mode !== 'check';
    return !this.store('program').isFrozen && !this.disk.entryNow(`${folderURL(cache)}frozen`);
  }

  /** A cache is pruned when it is first written, and then once a day by a run that has loaded a file. */
  #isPruningDue(cache: string, isWriting: boolean): boolean {
    if (this.#hasPruned || (!isWriting && this.setting.entry === undefined)) return false;
    const last = this.disk.entryNow(`${folderURL(cache)}answers/pruned`);
    return last ? this.disk.since - last.mtimeMs > DAY_MS : isWriting;
  }

  #save(cache: string): void {
    const stores = [...this.#stores.values()];
    if (this.setting.warming?.mode === 'freeze') {
      for (const { store } of stores) store.freeze();
    }
    const dirty = stores.filter(({ store }) => store.isDirty);
    const isPruningDue = this.#isPruningDue(cache, dirty.length > 0);
    if ((dirty.length === 0 && !isPruningDue) || !this.mayWrite()) return;
    const { formatStore, prune, replaceFile } = writing();
    for (const { store, heading, subfolder, name } of dirty) {
      const contents = store.takeContents();
      const isWritten = replaceFile(this.fs, `${cache}/${subfolder}/${name}`, () => formatStore(heading, contents));
      if (!isWritten) this.#hasFailedToWrite = true;
    }
    if (!this.#hasFailedToWrite && !this.#hasPruned) prune(this.fs, cache, isPruningDue);
    this.#hasPruned = true;
    // To make the cache's folder has changed the stamp of node_modules.
    this.disk.forgetFiles();
  }

  /** `hasLearnt` is true if the program's store had something to write. */
  afterEachFlush(listener: (hasLearnt: boolean) => void): void {
    this.#flushListeners.push(listener);
  }

  flush(): void {
    try {
      const hasLearnt = this.hasUnsavedAnswers;
      if (this.setting.cache !== undefined) this.#save(this.setting.cache);
      for (const listener of this.#flushListeners) listener(hasLearnt);
    } catch (error) {
      // No failure here may reach the program, which needs nothing of it. Most likely it has removed importspec's files.
      debugWriter()?.(`the cache was not written: ${(error as Error).stack}`);
    }
  }
}
