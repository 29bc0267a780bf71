// Replays the searches of `require`. What an installed package requires while it loads is kept in one table for it.
import { folderOf, isInstalled, parentFolder } from '../../src/base/urls.js';
import { Disk, type Look } from '../../src/disk/disk.js';
import { pathOf } from '../../src/disk/files.js';
import { Resolver } from '../../src/disk/resolver.js';
import { folderURL } from '../../src/hosts/project.js';
import { UNKNOWABLE } from '../../src/model/index.js';
import { mayBeScriptBarrel } from '../../src/syntax/marks.js';
import { debugWriter } from '../node/debug.js';
import { DirectRequire, type KnownFormat } from '../node/direct-require.js';
import { registeredLoader } from '../node/registration.js';
import { findRequired, type Search } from '../node/require.js';
import { Cache } from './cache.js';
import { ScriptPlanner, type BarrelPlan } from './script-planner.js';
import { giveStandIns } from './stand-ins.js';

const { sep } = process.getBuiltinModule('node:path');
const { pathToFileURL } = process.getBuiltinModule('node:url');

/** A table that was checked longer ago than this is checked again, since the program has had time to install things. */
const FRESH_MS = 1000;

const PACKAGE = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+[\\/]/;

/** By the parent's folder in its package and the request: a path in that package or a URL, and the format. */
interface Table {
  found: Record<string, [target: string, format?: KnownFormat]>;
  /** By a barrel's path in the package. */
  barrels: Record<string, BarrelPlan>;
}

const keyOf = (folder: string, parent: string, request: string): string =>
  `${parent.slice(folder.length, parent.lastIndexOf(sep) + 1)} ${request}`;
const pathIn = (folder: string, target: string): string =>
  target.startsWith('file:') ? (pathOf(target) as string) : folder + target;

/** The looks of a search by our own resolver. They vouch for Node's answer only if both searches end at the same file. */
export function looksOfSearch(disk: Disk, url: string, search: () => string | undefined): Set<Look> {
  const looks = new Set<Look>();
  try {
    return disk.record(looks, search) === url ? looks : looks.add(UNKNOWABLE);
  } catch {
    return looks.add(UNKNOWABLE);
  }
}

/** One look at an installed folder shows all that is in it and all that is not, where no link is on the way. */
function byFolder(disk: Disk, look: Look): Look {
  if (look.startsWith('scope ')) return look;
  const url = look.replace(/^at /, '');
  if (disk.entry(url)?.isSymbolicLink() || (url === look && disk.entry(url))) return look;
  let folder = url.endsWith('/') ? parentFolder(url) : folderOf(url);
  while (folder && !disk.entry(folder)) folder = parentFolder(folder);
  const isPlain = folder && PACKAGE.test(folder) && disk.real(folder) === folder && disk.entry(folder)?.isDirectory();
  return isPlain ? `list ${folder}` : look;
}

class RequirePaths {
  readonly #cache: Cache;
  readonly #direct: DirectRequire;
  readonly #answered = new Set<string>();
  readonly #tables = new Map<string, [question: string, table: Table]>();
  /** The files whose requests this run has had to learn. Any of them may be a barrel. */
  readonly #unplanned = new Set<string>();
  #planner: ScriptPlanner | undefined;
  #conditions: readonly string[] | undefined;
  #checkedAt = Date.now();

  constructor(cache: Cache, direct: DirectRequire) {
    [this.#cache, this.#direct] = [cache, direct];
  }

  find(search: Search, byNode: () => string): string {
    // What only a run that learns requires is not worth storing.
    if (search.parent.startsWith(__dirname)) return byNode();
    this.#conditions = search.conditions;
    const folder = search.isLoading ? PACKAGE.exec(search.parent)?.[0] : undefined;
    if (folder !== undefined) return this.#inTable(folder, search, byNode);
    // To check a relative path of the project's is to resolve it.
    return /^[@\w][^:]*$/.test(search.request) ? this.#alone(search, byNode) : byNode();
  }

  #learn({ request, parent, paths, conditions }: Search, path: string): [url: string, looks: Set<Look>] {
    const { disk, setting } = this.#cache;
    const resolver = new Resolver(disk, conditions, setting.keepsLinks);
    const places = request.startsWith('.') ? [] : paths.map(folderURL);
    const url = pathToFileURL(path).href;
    const looks = looksOfSearch(disk, url, () => resolver.require(request, pathToFileURL(parent).href, places));
    return [url, resolver.warnings === 0 ? looks : looks.add(UNKNOWABLE)];
  }

  #alone(search: Search, byNode: () => string): string {
    const store = this.#cache.store('program');
    const question = `require ${folderOf(pathToFileURL(search.parent).href)} ${search.request} ${search.conditions}`;
    // Node keeps its own answers, and a program may have emptied that cache in order to get a new one.
    if (this.#answered.size === this.#answered.add(question).size) return byNode();
    const known = store.get<string>(question);
    if (known && this.#cache.disk.entryNow(known)?.isFile()) return pathOf(known) as string;
    const path = byNode();
    store.set(question, ...this.#learn(search, path));
    return path;
  }

  #tableOf(folder: string, conditions: readonly string[]): [question: string, table: Table] {
    if (Date.now() - this.#checkedAt > FRESH_MS) {
      this.#checkedAt = Date.now();
      this.#tables.clear();
      this.#cache.disk.forgetFiles();
    }
    const key = `${folder} ${conditions}`;
    let known = this.#tables.get(key);
    if (!known) {
      const question = `requires ${pathToFileURL(folder).href} ${conditions}`;
      this.#tables.set(
        key,
        (known = [question, this.#cache.store('program').get<Table>(question) ?? { found: {}, barrels: {} }]),
      );
    }
    return known;
  }

  #inTable(folder: string, search: Search, byNode: () => string): string {
    const { disk } = this.#cache;
    const [question, table] = this.#tableOf(folder, search.conditions);
    const key = keyOf(folder, search.parent, search.request);
    const known = table.found[key];
    if (known && this.#answered.size < this.#answered.add(folder + key).size) {
      const path = pathIn(folder, known[0]);
      if (known[1]) this.#direct.next = [path, known[1]];
      return path;
    }
    const path = byNode();
    if (known) return path;
    const [url, looks] = this.#learn(search, path);
    const type = path.endsWith('.js') ? disk.record(looks, () => disk.packageAt(url))?.manifest : undefined;
    const isTypeless = type !== undefined && type.type === undefined && !type.isBroken;
    const format = path.endsWith('.cjs') || type?.type === 'commonjs' ? 'commonjs' : isTypeless ? 'either' : undefined;
    const entry: Table['found'][string] = [path.startsWith(folder) ? path.slice(folder.length) : url];
    if (format && isInstalled(url)) entry.push(format);
    const folders = [...looks].map((look) => (look === UNKNOWABLE ? look : byFolder(disk, look)));
    if (this.#cache.store('program').set(question, table, folders)) table.found[key] = entry;
    this.#unplanned.add(search.parent);
    // An ES module has to pass the load hook.
    if (format === 'either') this.#direct.onModule = () => entry.splice(1);
    return path;
  }

  /** A tool that has patched `require` may be gone by the time that a name is read, so it gets every file at once. */
  beforeScript(module: NodeJS.Module, isPatched: boolean): ((hasRun: boolean) => void) | undefined {
    const [{ filename }, conditions] = [module, this.#conditions];
    const folder = PACKAGE.exec(filename)?.[0];
    if (folder === undefined || !conditions) return undefined;
    const [, table] = this.#tableOf(folder, conditions);
    const plan = table.barrels[filename.slice(folder.length)];
    if (!plan) return (hasRun) => hasRun && this.#planBarrel(module, folder, conditions);
    const isLoaded = (request: string): boolean =>
      pathIn(folder, table.found[keyOf(folder, filename, request)]?.[0] ?? '') in require.cache;
    debugWriter()?.(
      `barrel ${filename}: ${isPatched ? 'kept, as a tool has patched require' : `${Object.keys(plan).length} files load on demand`}`,
    );
    return isPatched ? undefined : giveStandIns(module, plan, isLoaded);
  }

  #planBarrel(module: NodeJS.Module, folder: string, conditions: readonly string[]): void {
    const { filename, children } = module;
    if (!this.#unplanned.delete(filename) || children.length < 2) return;
    const { disk, setting } = this.#cache;
    const url = pathToFileURL(filename).href;
    const claim = disk.packageAt(url)?.manifest.sideEffects;
    const mayBeCleared = claim === false || Array.isArray(claim) || setting.project.direct.length > 0;
    if (!mayBeCleared || !disk.entry(url) || !mayBeScriptBarrel(disk.read(url) ?? '')) return;
    try {
      this.#planner ??= new (require('./planner.js') as typeof import('./planner.js')).ScriptPlanner(
        this.#cache,
        conditions,
      );
      const [plan, looks] = this.#planner.plan(module);
      const [question, table] = this.#tableOf(folder, conditions);
      if (Object.keys(plan).length > 0 && this.#cache.store('program').set(question, table, looks))
        table.barrels[filename.slice(folder.length)] = plan;
    } catch (error) {
      debugWriter()?.(`barrel ${filename}: kept, as it cannot be planned: ${(error as Error).stack}`);
    }
  }
}

export function replayRequirePaths(cache: Cache): void {
  const direct = new DirectRequire();
  const paths = new RequirePaths(cache, direct);
  direct.beforeScript = (module, isPatched) => paths.beforeScript(module, isPatched);
  findRequired(
    (search, byNode) => paths.find(search, byNode),
    () => direct.resume(),
  );
  direct.install(
    () => registeredLoader()?.hooks,
    () => cache.setting.noOtherLoaders,
  );
}
