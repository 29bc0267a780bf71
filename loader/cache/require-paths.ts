// Replays the searches of `require`, and has CommonJS barrels load on demand.
import { folderOf } from '../../src/base/urls.js';
import { fileURL, pathOf } from '../../src/disk/files.js';
import { DirectRequire } from '../node/direct-require.js';
import { registeredLoader } from '../node/registration.js';
import { findRequired, type Search } from '../node/require.js';
import { Cache } from './cache.js';
import { RequireTables } from './require-tables.js';
import { ScriptBarrels } from './script-barrels.js';
import { looksOfRequire } from './searches.js';

/** Answers a search for a package that no table holds. */
function findAlone(cache: Cache, answered: Set<string>, search: Search, byNode: () => string): string {
  const store = cache.store('program');
  const question = `require ${folderOf(fileURL(search.parent))} ${search.request} ${search.conditions}`;
  // Node keeps its own answers, and a program may have emptied that cache in order to get a new one.
  if (answered.size === answered.add(question).size) return byNode();
  const known = store.get<string>(question);
  if (known && cache.disk.entryNow(known)?.isFile()) return pathOf(known) as string;
  const path = byNode();
  store.set(question, fileURL(path), looksOfRequire(cache, search, fileURL(path)));
  return path;
}

export function replayRequirePaths(cache: Cache): void {
  const direct = new DirectRequire((path) => cache.takeScript(path));
  const tables = new RequireTables(cache, direct);
  const barrels = new ScriptBarrels(cache, tables);
  const answered = new Set<string>();
  const find = (search: Search, byNode: () => string): string => {
    const { request, parent, isLoading, conditions } = search;
    // What only a run that learns requires is not worth storing.
    if (parent.startsWith(__dirname)) return byNode();
    tables.useConditions(conditions);
    // A function may ask for a package that the program has just installed.
    const place = isLoading || request.startsWith('.') ? tables.placeOf(parent) : undefined;
    if (place) return tables.find(place, search, byNode);
    // To check a relative path of the project's is to resolve it.
    return /^[@\w][^:]*$/.test(request) ? findAlone(cache, answered, search, byNode) : byNode();
  };
  direct.beforeScript = (module, steps) => barrels.beforeScript(module, steps);
  findRequired(find, () => direct.resume());
  direct.install(
    () => registeredLoader()?.hooks,
    () => cache.setting.noOtherLoaders,
  );
}
