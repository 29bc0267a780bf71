// Replays the searches of `require`, and has CommonJS barrels load on demand.
import { requireDirectly } from '../node/direct-require.js';
import { findRequired, type Search } from '../node/require.js';
import { Cache } from './cache.js';
import { LooseRequires } from './loose-requires.js';
import { RequireTables } from './require-tables.js';
import { ScriptBarrels } from './script-barrels.js';

export function replayRequirePaths(cache: Cache): void {
  const tables = new RequireTables(cache);
  const loose = new LooseRequires(cache);
  const barrels = new ScriptBarrels(cache, tables);
  const find = (search: Search, byNode: () => string): string => {
    const { request, parent, isLoading, conditions } = search;
    // What only a run that learns requires is not worth storing.
    if (parent.startsWith(__dirname)) return byNode();
    tables.useConditions(conditions);
    const place = tables.placeOf(parent);
    // A function may ask for a package that the program has just installed.
    return place && (isLoading || request[0] === '.') ? tables.find(place, search, byNode) : loose.find(search, byNode);
  };
  findRequired(find);
  requireDirectly({
    isAlone: () => cache.setting.noOtherLoaders,
    takeScript: (path) => cache.takeScript(path),
    beforeScript: (module, steps) => barrels.beforeScript(module, steps),
  });
}
