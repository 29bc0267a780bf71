// With no other loader, whatever lies behind importspec is Node's own. Planning then need not go through the hooks to
// find and read plain files, and neither need Node, which repays much of what planning costs.
import { readFileSync } from 'node:fs';
import { extensionOf, folderOf } from '../src/base/urls.js';
import type { Resolved } from '../src/compiler/host.js';
import { pathOf, type Packages } from '../src/hosts/files.js';
import { keepsSymlinks } from '../src/hosts/flags.js';
import { NearFiles } from '../src/hosts/near-files.js';
import type { LoadContext, LoadResult, ResolveResult } from './types.js';

export class Shortcuts {
  readonly #files: NearFiles;
  readonly #packages: Packages;
  /** By folder, and then by specifier: Node resolves a specifier alike for a whole folder. */
  readonly #results = new Map<string, Map<string, ResolveResult>>();
  #last: { parentURL: string; results: Map<string, ResolveResult> } | undefined;
  /** By the URL that a relative specifier spells out. */
  readonly #near = new Map<string, ResolveResult>();
  readonly #modules = new Set<string>();

  constructor(packages: Packages, files = new NearFiles(keepsSymlinks())) {
    this.#files = files;
    this.#packages = packages;
  }

  /** After files have changed. */
  forget(): void {
    this.#files.forget();
    this.#last = undefined;
    for (const known of [this.#results, this.#near]) known.clear();
  }

  /** The result for a relative path. `spelt` is its URL before any symlink is followed. */
  protected near(_spelt: string, result: ResolveResult): ResolveResult {
    return result;
  }

  #resultsFor(parentURL: string): Map<string, ResolveResult> {
    if (this.#last?.parentURL === parentURL) return this.#last.results;
    const folder = parentURL.startsWith('file:') ? folderOf(parentURL) : undefined;
    const results = this.#results.get(folder ?? '') ?? new Map<string, ResolveResult>();
    if (folder) this.#results.set(folder, results);
    this.#last = { parentURL, results };
    return results;
  }

  remember(specifier: string, parentURL: string, resolved: Resolved): ResolveResult {
    const result = { ...resolved, shortCircuit: true };
    this.#resultsFor(parentURL).set(specifier, result);
    if (resolved.format === 'module' && resolved.url.startsWith('file:')) this.#modules.add(resolved.url);
    return result;
  }

  /** Undefined for all that is new and not a relative path to a file. */
  resolve(specifier: string, parentURL: string): ResolveResult | undefined {
    const results = this.#resultsFor(parentURL);
    const known = results.get(specifier);
    const spelt = known ? undefined : NearFiles.spell(specifier, parentURL);
    if (spelt === undefined) return known;
    let result = this.#near.get(spelt);
    if (!result) {
      const url = this.#files.fileAt(spelt);
      if (!url) return undefined;
      // Where that takes more than the name and the package's type, Node finds it when it loads the file.
      const format = this.#formatOf(url);
      this.#near.set(spelt, (result = this.near(spelt, { url, format, shortCircuit: true })));
      if (format === 'module') this.#modules.add(url);
    }
    results.set(specifier, result);
    return result;
  }

  #formatOf(url: string): string | undefined {
    const extension = extensionOf(url);
    if (extension !== '.js') return { '.mjs': 'module', '.cjs': 'commonjs' }[extension];
    return this.typeOf(url) || undefined;
  }

  /** The type of the package that a file is in; empty where it has none. */
  protected typeOf(url: string): string {
    const type = this.#packages.at(url)?.manifest.type;
    return type === 'module' || type === 'commonjs' ? type : '';
  }

  /** Reads an ES module that was resolved here. Undefined leaves it to Node, which also words any error. */
  read(url: string, { format, importAttributes }: LoadContext): (LoadResult & { source: string }) | undefined {
    if (format !== 'module' || !this.#modules.has(url) || Object.keys(importAttributes ?? {}).length > 0)
      return undefined;
    try {
      const source = readFileSync(pathOf(url) ?? '', 'utf8');
      return { format, source: source.charCodeAt(0) === 0xfeff ? source.slice(1) : source, shortCircuit: true };
    } catch {
      return undefined;
    }
  }
}
