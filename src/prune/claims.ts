// Whether a file may be left out as far as the settings and its package's `sideEffects` go.
import { globMatcher } from '../base/globs.js';
import { clearedBy, type GraphHost, type Package } from '../model/index.js';

/** An entry with such an ending is about styles and the like, of which a package may ship none. */
const OTHER_LANGUAGE = /\.(?![cm]?[jt]sx?$)\w+$|\.\{(?![^}]*[jt]s)[^}]*\}$/;

type ClaimsHost = Pick<GraphHost, 'whyKeep' | 'clears' | 'packageAt' | 'peek' | 'listFiles'>;

export class Claims {
  readonly #host: ClaimsHost;
  readonly #byPackage = new Map<Package, (path: string) => boolean>();

  constructor(host: ClaimsHost) {
    this.#host = host;
  }

  /** `direct` is the user's word and is believed. A package's word is `claimed`, and has to be checked. */
  of(url: string): 'direct' | 'claimed' | undefined {
    const host = this.#host;
    if (!url.startsWith('file:') || host.whyKeep?.(url)) return undefined;
    if (host.clears?.(url)) return 'direct';
    const scope = host.packageAt(url);
    if (!scope) return undefined;
    let clears = this.#byPackage.get(scope);
    if (!clears) this.#byPackage.set(scope, (clears = this.#read(scope)));
    return clears(url) ? 'claimed' : undefined;
  }

  #read(scope: Package): (url: string) => boolean {
    const clears = clearedBy(scope);
    const { sideEffects } = scope.manifest;
    const scripts = Array.isArray(sideEffects)
      ? sideEffects.filter((glob) => typeof glob === 'string' && !OTHER_LANGUAGE.test(glob))
      : [];
    if (scripts.length === 0) return clears;
    // A list that names no file was written for another layout, such as that of the package's sources.
    const isThere =
      scripts.some((path) => this.#host.peek(scope.folder + path) !== undefined) ||
      this.#host.listFiles(scope.folder).some(globMatcher(scripts));
    return isThere ? clears : () => false;
  }
}
