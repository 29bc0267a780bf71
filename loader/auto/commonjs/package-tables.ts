// What the files of an installed package require is kept in one table for that package, and checked as a whole.
import { folderOf, installedIn, isInstalled } from '../../../src/base/urls.js';
import { fileURL, pathOf } from '../../../src/disk/files.js';
import { lookAt, type Look } from '../../../src/disk/looks.js';
import { spell } from '../../../src/disk/resolver.js';
import type { Search } from '../../node/require.js';
import { Cache } from '../store/cache.js';
import type { Question, Store } from '../store/store.js';
import { byFolder, looksOfRequire, scriptFormat, type Found, type ScriptFormat } from './looks.js';

// Tests replace the clock, and count its calls.
const { now } = Date;

/** A table that was checked longer ago than this is checked again, since the program has had time to install things. */
const FRESH_MS = 1000;

/** The target is a path from the package's folder, or the URL of a file outside it. */
type Row = [target: string, format?: ScriptFormat];

/** By the requiring file's folder in the package, and the request. */
type Table = Record<string, Row>;

interface Installed {
  /** The package's path, with its last separator. */
  folder: string;
  question: Question<Table>;
  table: Table;
  /** The URLs of the folders whose listing and package.json this run has added to what the table rests on. */
  listed: Set<string>;
}

/** A folder of an installed package. */
export interface Place extends Installed {
  /** The keys of its requests start with this. */
  prefix: string;
}

function foundBy(row: Row, { folder }: Place): Found {
  const target = row[0];
  return { path: target.startsWith('file:') ? (pathOf(target) as string) : folder + target, format: row[1] };
}

export class PackageTables {
  readonly #cache: Cache;
  readonly #packages = new Map<string, Installed>();
  readonly #places = new Map<string, Place | undefined>();
  readonly #answered = new Set<Row>();
  #lastAnswered: Row | undefined;
  /** What the open tables are good for. */
  #opened: { store: Store; conditions: readonly string[]; at: number } | undefined;

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  #closeStaleTables(conditions: readonly string[]): void {
    const store = this.#cache.store('program');
    const opened = this.#opened;
    const isOld = opened !== undefined && now() - opened.at > FRESH_MS;
    const hasSameConditions = opened?.conditions === conditions || String(opened?.conditions) === String(conditions);
    if (!isOld && hasSameConditions && opened?.store === store) return;
    if (isOld) this.#cache.disk.forgetFiles();
    this.#packages.clear();
    this.#places.clear();
    this.#opened = { store, conditions, at: now() };
  }

  /** Undefined for a search from a file of the project. */
  placeOf({ folder, conditions }: Search): Place | undefined {
    this.#closeStaleTables(conditions);
    if (!this.#places.has(folder)) {
      const root = installedIn(folder);
      const prefix = `${folder.slice(root.length)} `;
      this.#places.set(folder, root === '' ? undefined : { ...this.#packageAt(root, conditions), prefix });
    }
    return this.#places.get(folder);
  }

  #packageAt(folder: string, conditions: readonly string[]): Installed {
    let known = this.#packages.get(folder);
    if (!known) {
      const url = fileURL(folder);
      const question: Question<Table> = { key: `requires ${url} ${conditions}`, subject: `what ${url} requires` };
      known = { folder, question, table: this.#cache.store('program').get(question) ?? {}, listed: new Set() };
      this.#packages.set(folder, known);
    }
    return known;
  }

  /** Whether a row may answer a search for a file that is not loaded. */
  #mayAnswer(row: Row, { path }: Found, { isLoading }: Search): boolean {
    // A second search for a file that is not loaded means that the program has emptied Node's caches, to get a new answer.
    const isFirst = !this.#answered.has(row);
    // A tracing tool resolves a request, then Node resolves it again to load the file. That repeat may use the row too.
    const isRepeat = row === this.#lastAnswered && isLoading;
    this.#answered.add(row);
    this.#lastAnswered = row;
    // A function may be called long after the table was checked, when the program has removed the file.
    return (isFirst || isRepeat) && (isLoading || this.#cache.disk.entryNow(fileURL(path)) !== undefined);
  }

  find(place: Place, search: Search, byNode: () => string): Found {
    const row = place.table[place.prefix + search.request];
    if (!row) return this.#learn(place, search, byNode());
    const found = foundBy(row, place);
    if (found.path in require.cache || this.#mayAnswer(row, found, search)) return found;
    return { path: byNode(), format: undefined };
  }

  #learn(place: Place, search: Search, path: string): Found {
    const { disk, setting } = this.#cache;
    const { folder, table, question, prefix, listed } = place;
    const url = fileURL(path);
    const spelt = spell(search.request, fileURL(search.parent));
    // Node tries these two names first, so nothing but the listing of their folder can change its answer.
    const isAsSpelt = (url === spelt || url === `${spelt}.js`) && !setting.keepsLinks && path.startsWith(folder);
    const looks = isAsSpelt ? new Set<Look>() : looksOfRequire(this.#cache, search, url);
    const format = isInstalled(url) ? disk.record(looks, () => scriptFormat(disk, url)) : undefined;

    const added: Look[] = [];
    if (!isAsSpelt || !listed.has(folderOf(url))) {
      if (isAsSpelt) disk.record(looks, () => disk.packageAt(url));
      for (const look of looks) added.push(...byFolder(disk, look));
      if (isAsSpelt) added.push(lookAt('list', folderOf(url)));
    }
    if (this.#cache.store('program').extend(question, table, added)) {
      if (isAsSpelt) listed.add(folderOf(url));
      const target = path.startsWith(folder) ? path.slice(folder.length) : url;
      table[prefix + search.request] = format ? [target, format] : [target];
    }
    return { path, format };
  }
}
