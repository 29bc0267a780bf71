// The disk as one process sees it. Each file and folder is looked at once, and the looks can be recorded.
import type { Stats } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { folderOf, parentFolder } from '../base/urls.js';
import type { Manifest, Package } from '../model/index.js';
import { pathOf, readText, type FileSystem } from './files.js';
import { lookAt, type Look } from './looks.js';

// A default import would have the bundle copy each of the module's properties.
const fs = process.getBuiltinModule('node:fs');

/** The endings that `require` tries, in order. */
export const ENDINGS = ['.js', '.json', '.node'];

/** A drive, or a share of a server. */
const WINDOWS_ROOT = /^file:\/\/(?:\/[a-z]:|[^/]+\/[^/]+)\/$/i;

const QUIETLY = { throwIfNoEntry: false };

interface KnownScope {
  scope: Package | undefined;
  /** The two looks are spelt once, since a plan asks several times for each file. */
  look: Look;
  manifestLook: Look;
}

export class Disk {
  readonly system: FileSystem;
  /** Counts how often what was seen has been dropped. */
  epoch = 0;
  /** The time before which nothing that is kept was seen. */
  readonly since = Date.now();
  readonly #entries = new Map<string, Stats | undefined>();
  readonly #real = new Map<string, string | undefined>();
  readonly #manifests = new Map<string, Manifest | undefined>();
  readonly #scopes = new Map<string, KnownScope>();
  #looks: Set<Look> | undefined;

  constructor(system: FileSystem = fs) {
    this.system = system;
  }

  /** Does some work, and adds to `looks` all that it has asked, whether or not the answer was known. */
  record<T>(looks: Set<Look>, work: () => T): T {
    const outer = this.#looks;
    this.#looks = looks;
    try {
      return work();
    } finally {
      this.#looks = outer;
    }
  }

  /** What is at a URL now. A link is not followed. */
  entryNow(url: string): Stats | undefined {
    try {
      return this.system.lstatSync(pathOf(url.endsWith('/') ? url.slice(0, -1) : url) ?? '', QUIETLY);
    } catch {
      // The path has a file for a folder or a loop of links, or the process has no right to look.
      return undefined;
    }
  }

  /** What was at a URL when it was first looked at. */
  entry(url: string): Stats | undefined {
    const known = this.#entries.get(url);
    if (known || this.#entries.has(url)) return known;
    const stats = this.entryNow(url);
    this.#entries.set(url, stats);
    return stats;
  }

  /** Where a URL leads once its links are followed; undefined where there is nothing. A closing slash stays. */
  real(url: string): string | undefined {
    if (!this.#real.has(url)) this.#real.set(url, this.#follow(url));
    return this.#real.get(url);
  }

  #follow(url: string): string | undefined {
    const slash = url.endsWith('/') ? '/' : '';
    const parent = slash ? parentFolder(url) : folderOf(url);
    if (parent === undefined || (process.platform === 'win32' && WINDOWS_ROOT.test(url))) return url;
    const stats = this.entry(url);
    if (!stats?.isSymbolicLink()) return stats && (this.real(parent) ?? parent) + url.slice(parent.length);
    try {
      return pathToFileURL(this.system.realpathSync(pathOf(url) ?? '')).href.replace(/\/?$/, slash);
    } catch {
      // The link leads nowhere, or into a loop.
      return undefined;
    }
  }

  /** What a URL leads to, links followed. */
  kindAt(url: string): 'file' | 'folder' | undefined {
    this.#looks?.add(lookAt('at', url));
    const own = this.entry(url);
    const stats = own?.isSymbolicLink() ? this.entry(this.real(url) ?? '') : own;
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  }

  /** Undefined for a URL that is no file, or that cannot be read. The text is not kept. */
  readonly read = (url: string): string | undefined => {
    this.#looks?.add(url);
    const path = pathOf(url);
    return path === undefined ? undefined : readText(path, this.system);
  };

  /** The names in a folder with their kinds, as one text. */
  listing(folder: string): string | undefined {
    try {
      const entries = this.system.readdirSync(pathOf(folder) ?? '', { withFileTypes: true });
      return entries
        .map((each) => `${each.name}/${Number(each.isFile())}${Number(each.isDirectory())}`)
        .toSorted()
        .join('');
    } catch {
      // There is no such folder, or the process has no right to list it.
      return undefined;
    }
  }

  /** The kinds of the four entries that `require` tries for a name, as one text. */
  kindsOfStem(url: string): string {
    const kinds = ['', ...ENDINGS].map((ending) => this.entry(url + ending));
    return kinds.map((stats) => (stats ? `${Number(stats.isFile())}${Number(stats.isDirectory())}` : '-')).join();
  }

  /** The package.json in a folder. It has no prototype, from which a program could supply a missing field. */
  manifest(folder: string): Manifest | undefined {
    const url = `${folder}package.json`;
    this.#looks?.add(url);
    if (this.#manifests.has(folder)) return this.#manifests.get(folder);
    // Most folders have none, and an error costs more than a look.
    const text = this.entry(url) && this.read(url);
    let manifest: Manifest | undefined;
    try {
      manifest = text === undefined ? undefined : Object.setPrototypeOf(Object(JSON.parse(text)), null);
    } catch {
      // The text is not JSON.
      manifest = { isBroken: true };
    }
    this.#manifests.set(folder, manifest);
    return manifest;
  }

  /** The URL of the nearest package.json at or above a folder, which is not read. */
  manifestAbove(folder: string): string | undefined {
    if (folder.endsWith('/node_modules/')) return undefined;
    if (this.entry(`${folder}package.json`)) return `${folder}package.json`;
    const parent = parentFolder(folder);
    return parent && this.manifestAbove(parent);
  }

  /** The nearest package.json at or above a file, or a folder that ends in a slash. */
  readonly packageAt = (url: string): Package | undefined => {
    if (!url.startsWith('file:')) return undefined;
    const start = folderOf(url);
    const known = this.#scopes.get(start) ?? this.#scopeAt(start);
    this.#looks?.add(known.look);
    if (known.scope) this.#looks?.add(known.manifestLook);
    return known.scope;
  };

  #scopeAt(start: string): KnownScope {
    const folder = folderOf(this.manifestAbove(start) ?? '');
    const manifest = folder && this.manifest(folder);
    const scope = manifest ? (this.#scopes.get(folder)?.scope ?? { folder, manifest }) : undefined;
    const manifestLook = `${folder}package.json`;
    // The package's own folder is noted too, so that all its folders share one object.
    if (scope) this.#scopes.set(folder, { scope, look: lookAt('scope', folder), manifestLook });
    const known = { scope, look: lookAt('scope', start), manifestLook };
    this.#scopes.set(start, known);
    return known;
  }

  /** Drops all that was seen. Call it after files have changed. */
  forget(): void {
    for (const known of [this.#entries, this.#real, this.#manifests, this.#scopes]) known.clear();
    this.epoch++;
  }

  /** Drops all but the manifests, which Node too keeps for as long as it runs. */
  forgetFiles(): void {
    for (const url of this.#entries.keys()) if (!url.endsWith('/package.json')) this.#entries.delete(url);
    this.#real.clear();
    this.epoch++;
  }
}
