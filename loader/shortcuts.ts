// With no other loader, whatever lies behind importspec is Node's own. Planning then need not go through the hooks to
// find and read plain files, and Node need not resolve again what planning has resolved.
import { readFileSync } from 'node:fs';
import { extensionOf, folderOf } from '../src/base/urls.js';
import type { Resolved } from '../src/compiler/host.js';
import { pathOf, type Packages } from '../src/hosts/files.js';
import { keepsSymlinks } from '../src/hosts/flags.js';
import { NearFiles } from '../src/hosts/near-files.js';
import type { LoadContext, LoadResult, ResolveResult } from './types.js';

/** Node resolves a specifier alike for a whole folder. */
const keyOf = (specifier: string, parentURL: string): string => `${folderOf(parentURL)}\0${specifier}`;

export class Shortcuts {
  readonly files = new NearFiles(keepsSymlinks());
  readonly #packages: Packages;
  readonly #results = new Map<string, ResolveResult>();
  /** By the URL that a relative specifier spells out. */
  readonly #near = new Map<string, ResolveResult>();
  readonly #modules = new Set<string>();

  constructor(packages: Packages) {
    this.#packages = packages;
  }

  recall(specifier: string, parentURL: string): ResolveResult | undefined {
    return this.#results.get(keyOf(specifier, parentURL));
  }

  remember(specifier: string, parentURL: string, resolved: Resolved): ResolveResult {
    const result = { ...resolved, shortCircuit: true };
    if (parentURL.startsWith('file:')) this.#results.set(keyOf(specifier, parentURL), result);
    if (resolved.format === 'module' && resolved.url.startsWith('file:')) this.#modules.add(resolved.url);
    return result;
  }

  /** Undefined for all that is not a relative path to a file of a certain format. */
  resolve(specifier: string, parentURL: string): ResolveResult | undefined {
    const known = this.recall(specifier, parentURL);
    const spelt = known ? undefined : NearFiles.spell(specifier, parentURL);
    if (spelt === undefined) return known;
    let result = this.#near.get(spelt);
    if (!result) {
      const url = this.files.fileAt(spelt);
      const format = url && this.#formatOf(url);
      if (!url || !format) return undefined;
      this.#near.set(spelt, (result = { url, format, shortCircuit: true }));
      if (format === 'module') this.#modules.add(url);
    }
    this.#results.set(keyOf(specifier, parentURL), result);
    return result;
  }

  #formatOf(url: string): string | undefined {
    const extension = extensionOf(url);
    if (extension !== '.js') return { '.mjs': 'module', '.cjs': 'commonjs' }[extension];
    const type = this.#packages.at(url)?.manifest.type;
    return type === 'module' || type === 'commonjs' ? type : undefined;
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
