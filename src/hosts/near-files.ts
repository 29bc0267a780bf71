import { lstatSync, realpathSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { folderOf, isPlainFile, joinURL } from '../base/urls.js';
import { pathOf } from './files.js';

/** Resolves relative paths as Node's `import` does, at a fraction of the cost. Most imports are of this kind. */
export class NearFiles {
  readonly #keepLinks: boolean;
  readonly #realFolders = new Map<string, string>();

  constructor(keepLinks: boolean) {
    this.#keepLinks = keepLinks;
  }

  /** The URL that a relative specifier spells out, if it has no query and needs no decoding. */
  static spell(specifier: string, parentURL: string): string | undefined {
    if (!/^\.\.?\/[\w@$./-]*[\w@$-]$/.test(specifier) || !parentURL.startsWith('file:')) return undefined;
    return specifier.includes('//') ? undefined : joinURL(parentURL, specifier);
  }

  realFolder(folder: string): string {
    let real = this.#realFolders.get(folder);
    if (real === undefined) {
      real = this.#keepLinks ? folder : pathToFileURL(realpathSync(pathOf(folder) ?? '')).href.replace(/\/?$/, '/');
      this.#realFolders.set(folder, real);
    }
    return real;
  }

  /** The real URL of the file that is at a URL; undefined where there is none. */
  fileAt(url: string): string | undefined {
    const path = isPlainFile(url) ? pathOf(url) : undefined;
    try {
      const stats = path === undefined ? undefined : lstatSync(path, { throwIfNoEntry: false });
      if (stats?.isSymbolicLink()) {
        const real = this.fileAt(pathToFileURL(realpathSync(path ?? '')).href);
        return this.#keepLinks ? real && url : real;
      }
      const folder = folderOf(url);
      return stats?.isFile() ? this.realFolder(folder) + url.slice(folder.length) : undefined;
    } catch {
      // A broken link, or a file where the path has a folder.
      return undefined;
    }
  }
}
