import { folderOf, isPlainFile, joinURL } from '../base/urls.js';
import { parentFolder, pathOf } from './files.js';

const { lstatSync, realpathSync } = process.getBuiltinModule('node:fs');
const { pathToFileURL } = process.getBuiltinModule('node:url');

type Stats = import('node:fs').Stats;

const QUIETLY = { throwIfNoEntry: false };

/** Resolves relative paths as Node does, asking the system once for each file and folder. Most imports are such paths. */
export class NearFiles {
  readonly #keepLinks: boolean;
  readonly #entries = new Map<string, Stats | undefined>();
  readonly #real = new Map<string, string | undefined>();

  constructor(keepLinks: boolean) {
    this.#keepLinks = keepLinks;
  }

  /** The URL that a relative specifier spells out, if it has no query and needs no decoding. */
  static spell(specifier: string, parentURL: string): string | undefined {
    if (!/^\.\.?\/[\w@$./-]*[\w@$-]$/.test(specifier) || !parentURL.startsWith('file:')) return undefined;
    return specifier.includes('//') ? undefined : joinURL(parentURL, specifier);
  }

  /** What is at a URL now. A symlink is not followed. */
  static look(url: string): Stats | undefined {
    try {
      return lstatSync(pathOf(url.endsWith('/') ? url.slice(0, -1) : url) ?? '', QUIETLY);
    } catch {
      // A file where the path has a folder, a loop of links, or no right to look.
      return undefined;
    }
  }

  /** What was at a URL when it was first looked at. */
  entry(url: string): Stats | undefined {
    let stats = this.#entries.get(url);
    if (!stats && !this.#entries.has(url)) this.#entries.set(url, (stats = NearFiles.look(url)));
    return stats;
  }

  /** Where a URL leads once its symlinks are followed; undefined where there is nothing. A closing slash stays. */
  real(url: string): string | undefined {
    if (!this.#real.has(url)) this.#real.set(url, this.#follow(url));
    return this.#real.get(url);
  }

  #follow(url: string): string | undefined {
    const slash = url.endsWith('/') ? '/' : '';
    const parent = slash ? parentFolder(url) : folderOf(url);
    const isRoot =
      parent === undefined || /^file:\/\/\/[a-z]:\/$/i.test(url) || (slash && /^file:\/\/[^/]+\/$/.test(parent));
    if (isRoot) return url;
    const stats = this.entry(url);
    if (!stats?.isSymbolicLink()) return stats && (this.real(parent) ?? parent) + url.slice(parent.length);
    try {
      return pathToFileURL(realpathSync(pathOf(url) ?? '')).href.replace(/\/?$/, slash);
    } catch {
      return undefined;
    }
  }

  /** The URL under which Node knows the file that is at a URL; undefined where there is none. */
  fileAt(url: string): string | undefined {
    const stats = isPlainFile(url) ? this.entry(url) : undefined;
    const real = stats && this.real(url);
    const isFile = real && (stats.isSymbolicLink() ? this.entry(real) : stats)?.isFile();
    return !isFile ? undefined : this.#keepLinks ? url : real;
  }

  forget(): void {
    this.#entries.clear();
    this.#real.clear();
  }
}
