// `require` under `auto`. Every file loads when it is required, as on Node. What is saved is the search for it, the
// search for its package.json, the way through the hooks, and compiling it.
import { fileURL, pathOf } from '../../../src/disk/files.js';
import { readAsRequire, requireDirectly } from '../../node/direct-require.js';
import { registeredLoader } from '../../node/registration.js';
import { compilesAsScript, findRequired, type Search } from '../../node/require.js';
import { ScriptRunner, type ScriptFunction } from '../../node/scripts.js';
import type { CompiledCode } from '../compiled/compiled-code.js';
import { Cache } from '../store/cache.js';
import type { Found } from './looks.js';
import { LooseRequires } from './loose-requires.js';
import { PackageTables } from './package-tables.js';

const { isAbsolute } = process.getBuiltinModule('node:path');

/** In characters. */
const SMALL_ENTRY = 10_000;

export interface ReplayParts {
  /** Hears of each file before it runs. */
  beforeFile(url: () => string): void;
  compiled: CompiledCode;
}

class Replay {
  readonly #cache: Cache;
  readonly #parts: ReplayParts;
  readonly #tables: PackageTables;
  readonly #loose: LooseRequires;
  readonly #runner = new ScriptRunner();
  /** Node searches for a file and then runs it, and tells the second step nothing but the path. */
  #lastFound: Found | undefined;

  constructor(cache: Cache, parts: ReplayParts) {
    this.#cache = cache;
    this.#parts = parts;
    this.#tables = new PackageTables(cache);
    this.#loose = new LooseRequires(cache);
  }

  isAlone(): boolean {
    registeredLoader()?.lookForUnseenLoaders?.();
    return this.#cache.setting.noOtherLoaders;
  }

  /** What a process manager's wrapper requires before it starts the program is none of the program's start. */
  #isWrapperRunning(): boolean {
    const { wrapper, entry } = this.#cache.setting;
    if (wrapper === undefined) return false;
    return require.cache[pathOf(wrapper) ?? '']?.loaded === false && !((pathOf(entry ?? '') ?? '') in require.cache);
  }

  find(search: Search, byNode: () => string): string {
    if (search.parent.startsWith(__dirname) || this.#isWrapperRunning()) return byNode();
    const place = this.#tables.placeOf(search);
    // A function may ask for a package that the program has installed since its table was checked.
    const isInTable = place !== undefined && (search.isLoading || search.request[0] === '.');
    this.#lastFound = isInTable ? this.#tables.find(place, search, byNode) : this.#loose.find(search, byNode);
    return this.#lastFound.path;
  }

  /** Undefined where Node has to compile the file. */
  #compile(module: NodeJS.Module, source: string, path: string): ScriptFunction | undefined {
    // To open the pack for a small entry would cost more than it saves, and many programs have no other file.
    if (module.id === '.' && source.length < SMALL_ENTRY) return undefined;
    return this.#runner.isNodesOwn(module) ? this.#parts.compiled.compileScript(source, path) : undefined;
  }

  /** Runs a file that a search has just found, past the hooks. False if it has to pass them. */
  #runFound(module: NodeJS.Module, { path, format }: Found): boolean {
    if (format === undefined || !this.isAlone()) return false;
    const source = readAsRequire(path);
    const script = this.#compile(module, source, path);
    // An ES module has to pass the load hook, which plans what it imports.
    if (!script && format === 'untyped' && !compilesAsScript(source)) return false;
    if (script) this.#runner.run(module, script, path);
    else this.#runner.runByNode(module, source, path, format === 'commonjs' ? format : undefined);
    return true;
  }

  runScript(module: NodeJS.Module, filename: string, byNode: () => void): void {
    this.#parts.beforeFile(() => fileURL(filename));
    const found = this.#lastFound;
    this.#lastFound = undefined;
    if (found?.path === filename && this.#runFound(module, found)) return;
    if (!this.#parts.compiled.usesPack || !this.#runner.isNodesOwn(module)) return byNode();
    // The entry, an imported file and any file beside another loader still get their bytecode, for the text that Node ends up with.
    this.#runner.intercept(module, byNode, (source, path, format) => {
      const mayBeScript = (!format || format === 'commonjs') && typeof source === 'string' && isAbsolute(path);
      const script = mayBeScript ? this.#compile(module, source, path) : undefined;
      return script ? this.#runner.run(module, script, path) : this.#runner.runByNode(module, source, path, format);
    });
  }
}

export function replayRequire(cache: Cache, parts: ReplayParts): void {
  const replay = new Replay(cache, parts);
  findRequired((search, byNode) => replay.find(search, byNode));
  requireDirectly({ isAlone: () => replay.isAlone(), runScript: (...args) => replay.runScript(...args) });
}
