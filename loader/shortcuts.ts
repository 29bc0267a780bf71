// With no other loader, whatever lies behind importspec is Node's own. Planning then need not go through the hooks to
// find and read plain files, and neither need Node, which repays much of what planning costs.
import { lookAt } from '../src/disk/looks.js';
import { extensionOf, folderOf } from '../src/base/urls.js';
import { Disk } from '../src/disk/disk.js';
import { Resolver, spell } from '../src/disk/resolver.js';
import type { Dependencies, Resolved } from '../src/model/index.js';
import { keepsSymlinks } from './node/flags.js';
import type { LoadContext, LoadResult, ResolveResult } from './types.js';

/** Says which looks at the disk one of Node's answers rests on. */
export type LooksBehind = (specifier: string, parentURL: string, url: string) => Dependencies;

export class Shortcuts {
  readonly #resolver: Resolver;
  readonly #looksBehind: LooksBehind | undefined;
  /** By folder, and then by specifier: Node resolves a specifier alike for a whole folder. */
  readonly #results = new Map<string, Map<string, ResolveResult>>();
  #last: { parentURL: string; results: Map<string, ResolveResult> } | undefined;
  /** By the URL that a relative specifier spells out. */
  readonly #near = new Map<string, ResolveResult>();
  readonly #modules = new Set<string>();

  constructor(disk: Disk, looksBehind?: LooksBehind) {
    this.#resolver = new Resolver(disk, [], keepsSymlinks());
    this.#looksBehind = looksBehind;
  }

  /** Drops cached resolutions. Call it after files have changed. */
  forget(): void {
    this.#last = undefined;
    for (const known of [this.#results, this.#near]) known.clear();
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
    const dependencies = this.#looksBehind?.(specifier, parentURL, resolved.url);
    const result = { ...resolved, dependencies, shortCircuit: true };
    this.#resultsFor(parentURL).set(specifier, result);
    if (resolved.format === 'module' && resolved.url.startsWith('file:')) this.#modules.add(resolved.url);
    return result;
  }

  /** Undefined for all that is new and not a relative path to a file. */
  resolve(specifier: string, parentURL: string): ResolveResult | undefined {
    const results = this.#resultsFor(parentURL);
    const known = results.get(specifier);
    const spelt = known ? undefined : spell(specifier, parentURL);
    if (spelt === undefined) return known;
    let result = this.#near.get(spelt);
    if (!result) {
      const url = this.#resolver.fileAt(spelt);
      if (!url) return undefined;
      // Where that takes more than the name and the package's type, Node finds it when it loads the file.
      const format = this.#formatOf(url);
      result = { url, format, shortCircuit: true, dependencies: this.#looksBehind && new Set([lookAt('at', spelt)]) };
      this.#near.set(spelt, result);
      if (format === 'module') this.#modules.add(url);
    }
    results.set(specifier, result);
    return result;
  }

  #formatOf(url: string): string | undefined {
    const extension = extensionOf(url);
    if (extension !== '.js') return { '.mjs': 'module', '.cjs': 'commonjs' }[extension];
    const type = this.#resolver.disk.packageAt(url)?.manifest.type;
    return type === 'module' || type === 'commonjs' ? type : undefined;
  }

  /** Reads an ES module that was resolved here. Undefined leaves it to Node, which also words any error. */
  read(url: string, { format, importAttributes }: LoadContext): (LoadResult & { source: string }) | undefined {
    if (format !== 'module' || !this.#modules.has(url) || Object.keys(importAttributes ?? {}).length > 0) {
      return undefined;
    }
    const source = this.#resolver.disk.read(url);
    return source === undefined ? undefined : { format, source, shortCircuit: true };
  }
}
