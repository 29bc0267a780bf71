// Answers the searches that no package's table holds: those of the project's own files, and late ones for a package.
import { folderOf, parentFolder } from '../../src/base/urls.js';
import { fileURL, pathOf } from '../../src/disk/files.js';
import { spell } from '../../src/disk/resolver.js';
import type { Search } from '../node/require.js';
import { Cache } from './cache.js';
import { looksOfRequire, scriptFormat } from './searches.js';

const { cache: loaded } = require;

/** A folder from which files require others. */
interface Origin {
  url: string;
  /** The nearest folder that a search for a package looks into. All folders on the way to it share its answers. */
  firstStop?: string;
}

export class LooseRequires {
  readonly #cache: Cache;
  /** By a folder's path. */
  readonly #origins = new Map<string, Origin>();
  /** The paths that this run has found, by the URL that a request spells or by its question. */
  readonly #found = new Map<string, string>();
  readonly #asked = new Set<string>();
  #epoch = -1;

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  find(search: Search, byNode: () => string): string {
    const { disk, setting } = this.#cache;
    const { request, folder, isLoading } = search;
    if (this.#epoch !== disk.epoch) for (const known of [this.#origins, this.#found]) known.clear();
    this.#epoch = disk.epoch;
    let origin = this.#origins.get(folder);
    if (!origin) this.#origins.set(folder, (origin = { url: fileURL(folder) }));
    const isPackage = request[0] !== '.' && /^[@\w][^:]*$/.test(request);
    const key = isPackage
      ? `require ${(origin.firstStop ??= this.#firstStop(origin.url))} ${request} ${search.conditions}`
      : !setting.keepsLinks && spell(request, origin.url);
    if (!key) return byNode();
    // A program that has taken a file out of the cache may want a new answer, and so may a function that is called later.
    const earlier = isLoading && this.#found.get(key);
    if (earlier && earlier in loaded) return earlier;
    const found = isPackage ? this.#findPackage(key, origin.firstStop ?? '', search, byNode) : this.#asSpelt(key);
    if (found) this.#found.set(key, found);
    const path = found ?? byNode();
    if (!(path in loaded)) this.#expect(path);
    return path;
  }

  #expect(path: string): void {
    const format = scriptFormat(this.#cache.disk, fileURL(path));
    if (format) this.#cache.script = { path, format: format === 'either' ? 'unread' : format };
  }

  /** A program may rewrite its own files at any time, so nothing is stored. Node tries these two names first. */
  #asSpelt(url: string): string | undefined {
    const { disk } = this.#cache;
    const exact = disk.entryNow(url);
    const file = exact ? url : `${url}.js`;
    const folder = folderOf(url);
    return (exact ?? disk.entryNow(file))?.isFile() && disk.real(folder) === folder ? pathOf(file) : undefined;
  }

  #firstStop(folder: string): string {
    const { disk } = this.#cache;
    const isStop =
      folder.endsWith('/node_modules/') || disk.entry(`${folder}package.json`) || disk.entry(`${folder}node_modules`);
    const parent = isStop ? undefined : parentFolder(folder);
    return parent ? this.#firstStop(parent) : folder;
  }

  #findPackage(question: string, folder: string, search: Search, byNode: () => string): string {
    // Node keeps its own answers, and a program may have emptied that cache in order to get a new one.
    if (this.#asked.size === this.#asked.add(question).size) return byNode();
    const store = this.#cache.store('program');
    const known = store.get<string>(question);
    if (known && this.#cache.disk.entryNow(known)?.isFile()) return pathOf(known) as string;
    const path = byNode();
    const parent = `${pathOf(folder)}index.js`;
    const paths = search.paths.filter((each) => folder.startsWith(folderOf(fileURL(each))));
    store.set(question, fileURL(path), looksOfRequire(this.#cache, { ...search, parent, paths }, fileURL(path)));
    return path;
  }
}
