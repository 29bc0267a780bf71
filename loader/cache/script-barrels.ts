// Has a CommonJS barrel planned when it first runs, and run by that plan from then on.
import { folderOf, installedIn } from '../../src/base/urls.js';
import type { Look } from '../../src/disk/disk.js';
import { fileURL } from '../../src/disk/files.js';
import { mayBeScriptBarrel } from '../../src/syntax/marks.js';
import { debugWriter } from '../node/debug.js';
import { hasRequireHook } from '../node/require.js';
import type { Steps } from '../node/steps.js';
import { Cache } from './cache.js';
import { RequireTables, type Place } from './require-tables.js';
import type { BarrelPlan, ScriptPlanner } from './script-planner.js';
import { giveStandIns } from './stand-ins.js';

type AfterScript = (hasRun: boolean) => void;

export class ScriptBarrels {
  readonly #cache: Cache;
  readonly #tables: RequireTables;
  #planner: ScriptPlanner | undefined;

  constructor(cache: Cache, tables: RequireTables) {
    [this.#cache, this.#tables] = [cache, tables];
  }

  /** A tool that has patched `require` may be gone by the time that a name is read, so it gets every file at once. */
  beforeScript(module: NodeJS.Module, steps: Steps): AfterScript | undefined {
    const { filename } = module;
    if (this.#tables.conditions.length === 0) return undefined;
    const place = this.#tables.placeOf(filename);
    if (!place && !this.#mayBeCleared(fileURL(filename))) return undefined;
    const plan = place
      ? place.table.barrels[filename.slice(place.folder.length)]
      : this.#cache.store('program').get<BarrelPlan>(this.#questionFor(filename));
    if (!plan) return (hasRun) => hasRun && (!place || this.#tables.learners.delete(filename)) && this.#learn(module);
    const count = Object.keys(plan).length;
    const isKept = count === 0 || !this.#cache.setting.noOtherLoaders || hasRequireHook() || steps.arePatched();
    if (count > 0)
      debugWriter()?.(
        `barrel ${filename}: ${isKept ? 'kept, as a tool has patched require' : `${count} files load on demand`}`,
      );
    return isKept
      ? undefined
      : giveStandIns(module, plan, steps, (request) => this.#pathOf(filename, place, request) in require.cache);
  }

  /** The plans of installed barrels are in their packages' tables, and any other is an answer of its own. */
  #questionFor(filename: string): string {
    return `barrel ${fileURL(filename)} ${this.#tables.conditions}`;
  }

  #pathOf(filename: string, place: Place | undefined, request: string): string {
    const known = place && this.#tables.peek(place, request);
    return known ?? process.getBuiltinModule('node:module').createRequire(filename).resolve(request);
  }

  #mayBeCleared(url: string): boolean {
    const { disk, setting } = this.#cache;
    const claim = disk.packageAt(url)?.manifest.sideEffects;
    return claim === false || Array.isArray(claim) || setting.project.direct.length > 0;
  }

  #plan(module: NodeJS.Module): [plan: BarrelPlan, looks: Set<Look>] | undefined {
    const { disk } = this.#cache;
    const url = fileURL(module.filename);
    if (!this.#mayBeCleared(url) || !disk.entry(url) || !mayBeScriptBarrel(disk.read(url) ?? '')) return undefined;
    try {
      const { ScriptPlanner: Planner } = require('./planner.js') as typeof import('./planner.js');
      return (this.#planner ??= new Planner(this.#cache, this.#tables.conditions)).plan(module);
    } catch (error) {
      debugWriter()?.(`barrel ${module.filename}: kept, as it cannot be planned: ${(error as Error).stack}`);
      return undefined;
    }
  }

  #learn(module: NodeJS.Module): void {
    const { filename, children } = module;
    const [plan, looks] = (children.length > 1 && this.#plan(module)) || [];
    if (!plan || !looks) return;
    const place = this.#tables.placeOf(filename);
    if (!place) {
      // No table vouches for where the project's own files lead.
      const own = [...looks].filter(
        (look) => look.startsWith('file:') && !installedIn(look) && !look.endsWith('/package.json'),
      );
      this.#cache
        .store('program')
        .set(this.#questionFor(filename), plan, [...looks, ...own.map((url) => `list ${folderOf(url)}`)]);
    } else if (Object.keys(plan).length > 0 && this.#tables.restOn(place, looks))
      place.table.barrels[filename.slice(place.folder.length)] = plan;
  }
}
