import { folderOf } from '../../src/base/urls.js';
import type { Resolved } from '../../src/compiler/host.js';
import type { Dependencies } from '../../src/exports/cache.js';
import type { Packages } from '../../src/hosts/files.js';
import { Shortcuts } from '../shortcuts.js';
import type { ResolveResult } from '../types.js';
import { learning } from './learning.js';
import type { Store } from './store.js';

const questionOf = (specifier: string, parentURL: string): string => `import ${folderOf(parentURL)} ${specifier}`;

/** Replays what Node resolved in earlier runs. A relative path is not stored, as checking it is resolving it. */
export class StoredShortcuts extends Shortcuts {
  readonly #store: Store;
  readonly #packages: Packages;

  constructor(packages: Packages, store: Store) {
    super(packages, store.facts.files);
    this.#store = store;
    this.#packages = packages;
  }

  protected override near(spelt: string, result: ResolveResult): ResolveResult {
    return result.url === spelt ? result : { ...result, dependencies: new Set([`real ${spelt}`, result.url]) };
  }

  /** A package.json can be large, and Node has to parse it only where it resolves by it. */
  protected override typeOf(url: string): string {
    const { facts } = this.#store;
    const manifest = facts.of(`scope ${folderOf(url)}`).value;
    let type = manifest ? this.#store.get<string>(`type ${manifest}`) : '';
    if (type === undefined) this.#store.set(`type ${manifest}`, (type = super.typeOf(url)), new Set([manifest]));
    return type;
  }

  override resolve(specifier: string, parentURL: string): ResolveResult | undefined {
    const near = super.resolve(specifier, parentURL);
    if (near) return near;
    const question = questionOf(specifier, parentURL);
    const store = this.#store;
    const [url, format] = store.get<[string, Resolved['format']]>(question) ?? [];
    if (url === undefined) return undefined;
    let dependencies: Dependencies | undefined;
    // Only a plan that is made anew asks for them.
    const get = (): Dependencies => (dependencies ??= store.dependenciesOf(question));
    return Object.defineProperty(super.remember(specifier, parentURL, { url, format }), 'dependencies', { get });
  }

  override remember(specifier: string, parentURL: string, resolved: Resolved): ResolveResult {
    const { url, format } = resolved;
    // The program's first file has no importer, and a built-in needs no search.
    if (!parentURL.startsWith('file:') || url === `node:${specifier}` || url === specifier)
      return super.remember(specifier, parentURL, resolved);
    const dependencies = learning().evidenceFor(this.#store.facts, this.#packages, specifier, parentURL, url);
    this.#store.set(questionOf(specifier, parentURL), [url, format], dependencies);
    return super.remember(specifier, parentURL, { ...resolved, dependencies });
  }
}
