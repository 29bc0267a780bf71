// Plans a CommonJS barrel that has just been loaded whole. Only a run that learns loads this file.
import { isInstalled } from '../../src/base/urls.js';
import { ScriptBarrels, type LoadedScript } from '../../src/compiler/start.js';
import { Disk, type Look } from '../../src/disk/disk.js';
import { pathOf } from '../../src/disk/files.js';
import { Resolver } from '../../src/disk/resolver.js';
import { listFolder } from '../../src/disk/source-files.js';
import { rulesOf } from '../../src/hosts/project.js';
import { MOST_STAMPED } from '../../src/model/index.js';
import { plainExports } from '../node/require.js';
import { Cache } from './cache.js';

const { pathToFileURL } = process.getBuiltinModule('node:url');
const { isProxy } = process.getBuiltinModule('node:util').types;

/** By request, the keys of a file that can wait. */
export type BarrelPlan = Record<string, string[]>;

/** The keys of exports that a stand-in can take the place of: those of an ES module that tsc or Babel has compiled. `__esModule` is among them where it is there. */
function keysOf(exports: unknown, needsMark: boolean): string[] | undefined {
  if (typeof exports !== 'object' || !exports || isProxy(exports)) return undefined;
  if (Object.getPrototypeOf(exports) !== Object.prototype || Object.getOwnPropertySymbols(exports).length > 0)
    return undefined;
  const { __esModule: mark, ...all } = Object.getOwnPropertyDescriptors(exports) as Record<string, PropertyDescriptor>;
  const isUsual = ({ enumerable, writable, get, set, configurable }: PropertyDescriptor): boolean =>
    enumerable === true && (writable === true || (get !== undefined && !set && !configurable));
  if (!Object.values(all).every(isUsual) || (mark ? mark.value !== true || mark.enumerable : needsMark))
    return undefined;
  return [...(mark ? ['__esModule'] : []), ...Object.keys(all)];
}

function hasJust(keys: readonly string[], names: ReadonlySet<string>): boolean {
  const given = new Set([...keys, '__esModule']);
  return given.size === new Set(names).add('__esModule').size && [...names].every((name) => given.has(name));
}

/** Node's modules as the planner takes them. A module that is still loading has its children so far. */
function scriptsBelow(root: NodeJS.Module): Map<NodeJS.Module, LoadedScript> {
  const scripts = new Map<NodeJS.Module, LoadedScript>();
  const scriptOf = (module: NodeJS.Module): LoadedScript =>
    scripts.get(module) ??
    (scripts.set(module, { url: pathToFileURL(module.filename ?? '').href, children: [] }).get(module) as LoadedScript);
  scriptOf(root);
  for (const [module, script] of scripts) script.children = module.children.map(scriptOf);
  return scripts;
}

export class ScriptPlanner {
  readonly #disk: Disk;
  readonly #barrels: ScriptBarrels;

  constructor({ disk, setting }: Cache, conditions: readonly string[]) {
    const resolver = new Resolver(disk, conditions, setting.keepsLinks);
    const unneeded = (): never => {
      throw new Error('CommonJS is planned without this.');
    };
    this.#disk = disk;
    this.#barrels = new ScriptBarrels({
      ...rulesOf(setting.project, disk, setting.isCovered),
      parser: unneeded,
      resolveOnDisk: unneeded,
      requireOnDisk: (request, parentURL) => resolver.require(request, parentURL),
      packageAt: disk.packageAt,
      // The stamp has to be older than the text.
      peek: (url) => disk.entry(url) && disk.read(url),
      listFiles: (folder) => listFolder(pathOf(folder) ?? '', undefined, disk.system).files,
    });
  }

  plan(module: NodeJS.Module): [plan: BarrelPlan, looks: Set<Look>] {
    const scripts = scriptsBelow(module);
    const barrel = scripts.get(module) as LoadedScript;
    const { waiting, files } = this.#barrels.plan(barrel);
    const exportsAt = new Map(module.children.map((child) => [scripts.get(child)?.url, plainExports(child)]));
    // These helpers hand on exports without the mark as their `default`, and would do so with a stand-in.
    const needsMark = /interop_?Require_?Default|importDefault/i.test(this.#disk.read(barrel.url) ?? '');
    const plan: BarrelPlan = {};
    for (const { request, url, names } of waiting) {
      // The run gives the keys their order, and the source shows that no other file has added or removed one.
      const keys = keysOf(exportsAt.get(url), needsMark);
      if (keys && hasJust(keys, names)) plan[request] = keys;
    }
    // An edit to a file that runs in its turn may let a later one be the first to reach an effect.
    const own = [...scripts.values()].map(({ url }) => url).filter((url) => !isInstalled(url));
    const looks = new Set([barrel.url, ...own, ...(files.length <= MOST_STAMPED ? files : [])]);
    this.#disk.record(looks, () => files.forEach(this.#disk.packageAt));
    return [plan, looks];
  }
}
