// Answers the searches that no package's table holds: those of the project's own files, and late ones for a package.
import { folderOf, parentFolder } from '../../../src/base/urls.js';
import { fileURL, pathOf } from '../../../src/disk/files.js';
import { spell } from '../../../src/disk/resolver.js';
import type { Search } from '../../node/require.js';
import { Cache } from '../store/cache.js';
import type { Question } from '../store/store.js';
import { looksOfRequire, scriptFormat, type Found } from './looks.js';

const { cache: loaded } = require;

/** A folder from which files require others. */
interface Origin {
  url: string;
  /** The nearest folder that a search for a package looks into. All folders on the way to it share its answers. */
  firstStop?: string;
}

const namesPackage = (request: string): boolean => request[0] !== '.' && /^[@\w][^:]*$/.test(request);

export class LooseRequires {
  readonly #cache: Cache;
  /** By a folder's path. */
  readonly #origins = new Map<string, Origin>();
  /** The paths that this run has found, by the URL that a request spells or by the key of its question. */
  readonly #found = new Map<string, string>();
  /** The keys of the questions that this run has asked. */
  readonly #asked = new Set<string>();
  #epoch = -1;

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  find(search: Search, byNode: () => string): Found {
    const origin = this.#originOf(search);
    const path = namesPackage(search.request)
      ? this.#findPackage(origin, search, byNode)
      : this.#findFile(origin, search, byNode);
    return { path, format: path in loaded ? undefined : scriptFormat(this.#cache.disk, fileURL(path)) };
  }

  #originOf({ folder }: Search): Origin {
    if (this.#epoch !== this.#cache.disk.epoch) {
      this.#epoch = this.#cache.disk.epoch;
      this.#origins.clear();
      this.#found.clear();
    }
    let origin = this.#origins.get(folder);
    if (!origin) {
      origin = { url: fileURL(folder) };
      this.#origins.set(folder, origin);
    }
    return origin;
  }

  /** A program that has taken a file out of the cache may want a new answer, and so may a function that is called later. */
  #foundEarlier(key: string, { isLoading }: Search): string | undefined {
    const path = isLoading ? this.#found.get(key) : undefined;
    return path !== undefined && path in loaded ? path : undefined;
  }

  /** A program may rewrite its own files at any time, so nothing is stored of them. */
  #findFile(origin: Origin, search: Search, byNode: () => string): string {
    const spelt = this.#cache.setting.keepsLinks ? undefined : spell(search.request, origin.url);
    if (spelt === undefined) return byNode();
    const path = this.#foundEarlier(spelt, search) ?? this.#fileAsSpelt(spelt);
    if (path === undefined) return byNode();
    this.#found.set(spelt, path);
    return path;
  }

  /** Node tries a name as it is spelt, and then with `.js`. Undefined where it would go on, or follow a link. */
  #fileAsSpelt(url: string): string | undefined {
    const { disk } = this.#cache;
    const exact = disk.entryNow(url);
    const file = exact ? url : `${url}.js`;
    const stats = exact ?? disk.entryNow(file);
    const folder = folderOf(url);
    return stats?.isFile() && disk.real(folder) === folder ? pathOf(file) : undefined;
  }

  #firstStop(folder: string): string {
    const { disk } = this.#cache;
    const isStop =
      folder.endsWith('/node_modules/') || disk.entry(`${folder}package.json`) || disk.entry(`${folder}node_modules`);
    const parent = isStop ? undefined : parentFolder(folder);
    return parent ? this.#firstStop(parent) : folder;
  }

  #findPackage(origin: Origin, search: Search, byNode: () => string): string {
    origin.firstStop ??= this.#firstStop(origin.url);
    const key = `require ${origin.firstStop} ${search.request} ${search.conditions}`;
    const path = this.#foundEarlier(key, search) ?? this.#storedOrByNode(key, origin.firstStop, search, byNode);
    this.#found.set(key, path);
    return path;
  }

  #storedOrByNode(key: string, folder: string, search: Search, byNode: () => string): string {
    // Node keeps its own answers, and a program that asks again may have emptied that cache in order to get a new one.
    if (this.#asked.has(key)) return byNode();
    this.#asked.add(key);
    const question: Question<string> = { key, subject: `require of ${search.request} in ${folder}` };
    const store = this.#cache.store('program');
    const stored = store.get(question);
    if (stored && this.#cache.disk.entryNow(stored)?.isFile()) return pathOf(stored) as string;
    const path = byNode();
    const parent = `${pathOf(folder)}index.js`;
    const paths = search.paths.filter((each) => folder.startsWith(folderOf(fileURL(each))));
    store.set(question, fileURL(path), looksOfRequire(this.#cache, { ...search, parent, paths }, fileURL(path)));
    return path;
  }
}
