// What the files of an installed package require is kept in one table for that package.
import { folderOf, installedIn, isInstalled } from '../../src/base/urls.js';
import type { Look } from '../../src/disk/disk.js';
import { fileURL, pathOf } from '../../src/disk/files.js';
import { spell } from '../../src/disk/resolver.js';
import type { KnownFormat } from '../node/direct-require.js';
import { compilesAsScript, type Search } from '../node/require.js';
import { Cache } from './cache.js';
import type { BarrelPlan } from './script-planner.js';
import { byFolder, looksOfRequire, scriptFormat } from './searches.js';

const { sep } = process.getBuiltinModule('node:path');

// Tests replace the clock, and count its calls.
const { now } = Date;

/** A table that was checked longer ago than this is checked again, since the program has had time to install things. */
const FRESH_MS = 1000;

/** A path in the package or a URL, and the format. */
type Found = [target: string, format?: KnownFormat];

interface Table {
  /** By the parent's folder in the package, and the request. */
  found: Record<string, Found>;
  /** By a barrel's path in the package. */
  barrels: Record<string, BarrelPlan>;
}

interface Installed {
  folder: string;
  question: string;
  table: Table;
  /** The URLs of the folders whose listing and package.json this run has added to what the table rests on. */
  listed: Set<string>;
}

/** A folder of an installed package. */
export interface Place extends Installed {
  /** The keys of its requests start with this. */
  prefix: string;
}

const pathIn = (folder: string, [target]: Found): string =>
  target.startsWith('file:') ? (pathOf(target) as string) : folder + target;

export class RequireTables {
  /** The files whose requests this run has had to learn. */
  readonly learners = new Set<string>();
  conditions: readonly string[] = [];
  readonly #cache: Cache;
  readonly #answered = new Set<Found>();
  readonly #packages = new Map<string, Installed>();
  readonly #places = new Map<string, Place | false>();
  #last: Found | undefined;
  #checkedAt = now();

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  #forget(): void {
    this.#packages.clear();
    this.#places.clear();
  }

  useConditions(conditions: readonly string[]): void {
    if (conditions !== this.conditions && String(conditions) !== String(this.conditions)) this.#forget();
    this.conditions = conditions;
  }

  /** Undefined for a file of the project. */
  placeOf(filename: string): Place | undefined {
    if (now() - this.#checkedAt > FRESH_MS) {
      this.#checkedAt = now();
      this.#forget();
      this.#cache.disk.forgetFiles();
    }
    const own = filename.slice(0, filename.lastIndexOf(sep) + 1);
    let place = this.#places.get(own);
    if (place === undefined) {
      const folder = installedIn(own);
      place = folder !== '' && { ...this.#packageAt(folder), prefix: `${own.slice(folder.length)} ` };
      this.#places.set(own, place);
    }
    return place || undefined;
  }

  #packageAt(folder: string): Installed {
    let known = this.#packages.get(folder);
    if (!known) {
      const question = `requires ${fileURL(folder)} ${this.conditions}`;
      const table = this.#cache.store('program').get<Table>(question) ?? { found: {}, barrels: {} };
      this.#packages.set(folder, (known = { folder, question, table, listed: new Set() }));
    }
    return known;
  }

  /** Where a request is known to lead. */
  peek({ folder, table, prefix }: Place, request: string): string | undefined {
    const found = table.found[prefix + request];
    return found && pathIn(folder, found);
  }

  find(place: Place, search: Search, byNode: () => string): string {
    const known = place.table.found[place.prefix + search.request];
    const stored = known && pathIn(place.folder, known);
    if (stored && stored in require.cache) return stored;
    // A program that has emptied Node's caches does so in order to get a new answer.
    const isFirst = known && this.#answered.size < this.#answered.add(known).size;
    // A tracer resolves each request just before Node does.
    const isEcho = known && known === this.#last && search.isLoading;
    this.#last = known;
    // A function may be called after the program has removed the file.
    if ((isFirst || isEcho) && stored && (search.isLoading || this.#cache.disk.entryNow(fileURL(stored)))) {
      if (known[1]) this.#cache.script = { path: stored, format: known[1] };
      return stored;
    }
    const path = byNode();
    if (!known) this.#learn(place, search, path);
    return path;
  }

  /** Makes the table rest on some more looks. False if it cannot, and nothing that came of them may be added. */
  restOn({ question, table }: Place, looks: Iterable<Look>): boolean {
    return this.#cache.store('program').set(question, table, looks);
  }

  #learn(place: Place, search: Search, path: string): void {
    const { disk, setting } = this.#cache;
    const { folder, table, prefix, listed } = place;
    const url = fileURL(path);
    const spelt = spell(search.request, fileURL(search.parent));
    // Node tries these two names first, so nothing but the listing of their folder can change its answer.
    const isAsSpelt = (url === spelt || url === `${spelt}.js`) && !setting.keepsLinks && path.startsWith(folder);
    const looks = isAsSpelt ? new Set<Look>() : looksOfRequire(this.#cache, search, url);
    const format = disk.record(looks, () => scriptFormat(disk, url));
    const rests = isAsSpelt && listed.has(folderOf(url)) ? [] : [...looks].flatMap((look) => byFolder(disk, look));
    if (isAsSpelt && rests.length > 0) rests.push(`list ${folderOf(url)}`);
    if (!this.restOn(place, rests)) return;
    if (isAsSpelt) listed.add(folderOf(url));
    const found: Found = [path.startsWith(folder) ? path.slice(folder.length) : url];
    const isScript = format === 'commonjs' || (format && compilesAsScript(disk.read(url) ?? ''));
    if (isScript && isInstalled(url)) this.#cache.script = { path, format: (found[1] = format) };
    table.found[prefix + search.request] = found;
    this.learners.add(search.parent);
  }
}
