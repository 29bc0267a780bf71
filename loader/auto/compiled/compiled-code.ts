// Decides which compiled code a program gets, and has that written when its start is over. CommonJS is served
// from a pack, and ES modules from Node's compile cache, since only Node can compile those.
import { OWN_CODE } from '../../../src/base/own-files.js';
import { isInstalled } from '../../../src/base/urls.js';
import { readText } from '../../../src/disk/files.js';
import { canKeepCompiled, flushCompiled, NodesCompileCache } from '../../node/compile-cache.js';
import { isDebugged } from '../../node/debug.js';
import { hasRequireHook } from '../../node/require.js';
import type { ScriptFunction } from '../../node/scripts.js';
import { isPrivateThroughout } from '../setup/cache-folder.js';
import { Cache, writing } from '../store/cache.js';
import type { Question } from '../store/store.js';
import type { OwnBytecode } from './own-bytecode.js';
import { PackedScripts, repacker } from './packed-scripts.js';

const WANTS_OWN_CACHE: Question<boolean> = { key: 'own compile cache' };

/** Node would keep compiled code for each query under which a file is imported. */
const HAS_EVER_NEW_QUERIES: Question<boolean> = { key: 'ever new queries' };
const MOST_QUERIES = 50;

/** The state of a run that uses compiled code. */
interface Use {
  cache: string;
  /** The path of the note that says for which installed files Node's cache has been filled, and what that said at the start. */
  note: { path: string; text: string | undefined };
  /** The URLs of the ES modules that Node has been given unedited. Undefined once the start is over. */
  modules: string[] | undefined;
  /** It is made for the first CommonJS file. */
  scripts?: PackedScripts;
}

export class CompiledCode {
  readonly #cache: Cache;
  readonly #ownBytecode: OwnBytecode | undefined;
  readonly #nodesCache = new NodesCompileCache(() => this.#remember(WANTS_OWN_CACHE));
  #use: Use | undefined;
  #isPossible = false;
  #usesNodesCache = false;
  #queries = 0;

  constructor(cache: Cache, ownBytecode: OwnBytecode | undefined) {
    this.#cache = cache;
    this.#ownBytecode = ownBytecode;
    cache.afterEachFlush((hasLearnt) => this.#write(hasLearnt));
  }

  /** True if the program has compiled code, or will have from its next run on. */
  get isPossible(): boolean {
    return this.#isPossible;
  }

  /** True if this run takes CommonJS from a pack. */
  get usesPack(): boolean {
    return this.#use !== undefined;
  }

  /** True if the program has code in Node's compile cache, or will have from its next run on. */
  get usesNodesCache(): boolean {
    return this.#usesNodesCache;
  }

  #remember(question: Question<boolean>): void {
    const store = this.#cache.store('program');
    if (this.#cache.setting.entry !== undefined && !store.get(question)) store.set(question, true, []);
  }

  /** Call it before the program's first file is loaded. */
  begin(): void {
    const { fs, setting } = this.#cache;
    const { cache, entry, isCovered, warming, mustBePrivate } = setting;
    if (cache === undefined) return;
    const store = this.#cache.store('program');
    if (store.isNew && entry !== undefined) store.touch();
    // V8 counts coverage less exactly in code that comes from a cache.
    if (isCovered || !canKeepCompiled()) return;
    this.#isPossible = true;
    this.#usesNodesCache =
      !store.get(WANTS_OWN_CACHE) &&
      !store.get(HAS_EVER_NEW_QUERIES) &&
      (!mustBePrivate || isPrivateThroughout(cache, 'compiled'));
    this.#nodesCache.watch();
    // Writing compiled code makes a run slower, and the first has enough to learn.
    if (store.isNew || warming?.mode === 'check') return;
    if (this.#usesNodesCache) this.#nodesCache.enable(`${cache}/compiled`, store.isFrozen);
    // Node may keep compiled code for each user apart.
    const path = `${cache}/bytecode/start-${this.#cache.nameOfProgram()}-${process.getuid?.() ?? 0}`;
    // The note is read now, or a process that started at the same time would put its poorer code in the other's place.
    const note = { path, text: store.isFrozen ? undefined : readText(path, fs) };
    this.#use = { cache, note, modules: store.isFrozen ? undefined : [] };
  }

  /** Undefined where Node has to compile the file. */
  compileScript(source: string, path: string): ScriptFunction | undefined {
    const use = this.#use;
    if (!use) return undefined;
    use.scripts ??= new PackedScripts(this.#cache, `${use.cache}/bytecode`);
    return use.scripts.compile(source, path);
  }

  noteModuleAsWritten(url: string): void {
    this.#use?.modules?.push(url);
  }

  noteQuery(): void {
    this.#queries++;
    if (this.#queries === MOST_QUERIES) this.#remember(HAS_EVER_NEW_QUERIES);
  }

  /** At the end of a start that has learnt something, Node's cache may lack functions that have run. */
  #refill({ note }: Use, modules: readonly string[]): void {
    const { disk, fs, setting } = this.#cache;
    // Coverage is less exact in code from a cache, so the project's own files keep what Node gives them.
    const installed = modules.filter((url) => isInstalled(url) && !url.startsWith(OWN_CODE));
    const sizes = new Map<string, number>();
    for (const url of installed) {
      const stats = disk.entryNow(url);
      // A file that has changed since the start is not the one that has run.
      if (stats && stats.ctimeMs < disk.since) sizes.set(url, stats.size);
    }
    const text = `${sizes.size} ${[...sizes.values()].reduce((sum, size) => sum + size, 0)}`;
    if (note.text === text || !writing().replaceFile(fs, note.path, () => text)) return;
    // Each entry point adds the functions that it runs to those of the others.
    if (note.text === undefined) this.#ownBytecode?.renew();
    // A require hook and a debugger would see each file come again, and so would another loader.
    const isUnseen = setting.noOtherLoaders && !hasRequireHook() && !isDebugged();
    if (!this.#usesNodesCache || !isUnseen || sizes.size === 0) return;
    repacker().recompileModules(new Map([...sizes.keys()].map((url) => [url, disk.read(url) ?? ''])));
  }

  #write(hasLearnt: boolean): void {
    const use = this.#use;
    if (!use) return;
    const { modules } = use;
    use.modules = undefined;
    const mayLackCode = modules !== undefined && (hasLearnt || use.note.text === undefined);
    if (mayLackCode && this.#cache.mayWrite()) this.#refill(use, modules);
    use.scripts?.write(modules !== undefined && use.note.text === undefined);
    if (this.#usesNodesCache) flushCompiled();
    const own = this.#ownBytecode?.cache === use.cache ? this.#ownBytecode : undefined;
    if (!own?.hasUnsaved() || !this.#cache.mayWrite()) return;
    const { replaceFile } = writing();
    for (const { name, bytes } of own.takeUnsaved()) {
      replaceFile(this.#cache.fs, `${use.cache}/bytecode/${name}`, () => [bytes]);
    }
  }
}
