// Has an installed CommonJS barrel planned when it first runs, and run by that plan from then on.
import { fileURL } from '../../src/disk/files.js';
import { mayBeScriptBarrel } from '../../src/syntax/marks.js';
import { debugWriter } from '../node/debug.js';
import { Cache } from './cache.js';
import { RequireTables } from './require-tables.js';
import type { ScriptPlanner } from './script-planner.js';
import { giveStandIns } from './stand-ins.js';

export class ScriptBarrels {
  readonly #cache: Cache;
  readonly #tables: RequireTables;
  #planner: ScriptPlanner | undefined;

  constructor(cache: Cache, tables: RequireTables) {
    [this.#cache, this.#tables] = [cache, tables];
  }

  /** A tool that has patched `require` may be gone by the time that a name is read, so it gets every file at once. */
  beforeScript(module: NodeJS.Module, isPatched: () => boolean): ((hasRun: boolean) => void) | undefined {
    const { filename } = module;
    const place = this.#tables.conditions.length > 0 ? this.#tables.placeOf(filename) : undefined;
    if (!place) return undefined;
    const plan = place.table.barrels[filename.slice(place.folder.length)];
    if (!plan) return (hasRun) => hasRun && this.#tables.learners.delete(filename) && this.#plan(module);
    const fate = isPatched() ? undefined : `${Object.keys(plan).length} files load on demand`;
    debugWriter()?.(`barrel ${filename}: ${fate ?? 'kept, as a tool has patched require'}`);
    const isLoaded = (request: string): boolean => (this.#tables.peek(place, request) ?? '') in require.cache;
    return fate === undefined ? undefined : giveStandIns(module, plan, isLoaded);
  }

  #plan(module: NodeJS.Module): void {
    const { filename, children } = module;
    if (children.length < 2) return;
    const { disk, setting } = this.#cache;
    const url = fileURL(filename);
    const claim = disk.packageAt(url)?.manifest.sideEffects;
    const mayBeCleared = claim === false || Array.isArray(claim) || setting.project.direct.length > 0;
    if (!mayBeCleared || !disk.entry(url) || !mayBeScriptBarrel(disk.read(url) ?? '')) return;
    try {
      const { ScriptPlanner: Planner } = require('./planner.js') as typeof import('./planner.js');
      const [plan, looks] = (this.#planner ??= new Planner(this.#cache, this.#tables.conditions)).plan(module);
      const place = this.#tables.placeOf(filename);
      if (place && Object.keys(plan).length > 0 && this.#tables.restOn(place, looks))
        place.table.barrels[filename.slice(place.folder.length)] = plan;
    } catch (error) {
      debugWriter()?.(`barrel ${filename}: kept, as it cannot be planned: ${(error as Error).stack}`);
    }
  }
}
