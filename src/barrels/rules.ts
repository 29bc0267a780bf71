// The rules for skipping a barrel. They are stated here once, for the three planners that apply them.
//
// 1. A barrel can be skipped only if it has nothing but imports and re-exports, and no spec of its own.
// 2. A file behind it is left out only if nothing needs it, and if it is cleared: `keep` does not name its package, and
//    either `direct` names the file or its package's `sideEffects` does not.
// 3. A package's claim is checked. A file that shows an effect on a global, or on a file that runs, is not cleared.
// 4. A file that a barrel imports without taking a name is there for its effects, and runs.
// 5. A file runs if it has top-level await below it, or if its cycle works only when it is entered as Node enters it.
// 6. The files that run keep Node's order.
//
// | Planner            | Serves                   | Differs                                                               |
// | ------------------ | ------------------------ | --------------------------------------------------------------------- |
// | start.ts           | `auto`, a graph at once  | Not at all.                                                           |
// | src/plan/barrel    | One import with a spec   | The spec is its author's word, so `importspec check` applies rule 3.  |
// | detours/           | One import in a test     | It reads compiled CommonJS too, so rule 3 stands in for rule 1. It    |
// |                    |                          | cannot catch up, so a touched file counts as running if any other     |
// |                    |                          | import may reach it. Every cycle is entered as Node enters it.        |
import { globMatcher } from '../base/globs.js';
import { clearedBy, type ClaimsReader, type Package } from '../model/index.js';

/** The reasons for which every planner keeps a barrel, as `explain`, `profile` and the log give them. */
export const KEPT = {
  hasStatements: 'it has statements of its own',
  hasSpecs: 'it has specs of its own',
  isUnclaimed: 'its package has no sideEffects field that clears its files',
};

/**
 * The exception to rule 4. A bundler that copies one barrel's names into another leaves a bare import of the first, which
 * nobody wrote. Such a file is treated as any other that nothing needs, so it still runs unless it is cleared.
 */
export function isLeftBehind<File>(barrelImports: readonly File[], fileImports: readonly File[]): boolean {
  if (fileImports.length < 10) return false;
  const own = new Set(barrelImports);
  return fileImports.filter((file) => own.has(file)).length > fileImports.length * 0.9;
}

/** `direct` is the user's word, and is believed. A package's word is `claimed`, and has to be checked. */
export type Claim = 'direct' | 'claimed';

/** An entry with such an ending is about styles and the like, of which a package may ship none. */
const OTHER_LANGUAGE = /\.(?![cm]?[jt]sx?$)\w+$|\.\{(?![^}]*[jt]s)[^}]*\}$/;

/** Applies rule 2: whether a file may be left out as far as the settings and its package's `sideEffects` go. */
export class Claims {
  readonly #reader: ClaimsReader;
  readonly #byPackage = new Map<Package, (url: string) => boolean>();

  constructor(reader: ClaimsReader) {
    this.#reader = reader;
  }

  of(url: string): Claim | undefined {
    const reader = this.#reader;
    if (!url.startsWith('file:') || reader.whyKeep?.(url)) return undefined;
    if (reader.clears?.(url)) return 'direct';
    const scope = reader.packageAt(url);
    if (!scope) return undefined;
    let clears = this.#byPackage.get(scope);
    if (!clears) {
      clears = this.#namesNoFile(scope) ? () => false : clearedBy(scope);
      this.#byPackage.set(scope, clears);
    }
    return clears(url) ? 'claimed' : undefined;
  }

  /** A list whose JavaScript files are all missing was written for another layout, such as that of the package's sources. */
  #namesNoFile({ folder, manifest: { sideEffects } }: Package): boolean {
    if (!Array.isArray(sideEffects)) return false;
    const scripts = sideEffects.filter((glob) => typeof glob === 'string' && !OTHER_LANGUAGE.test(glob));
    if (scripts.length === 0) return false;
    if (scripts.some((path) => this.#reader.peek(folder + path) !== undefined)) return false;
    return !this.#reader.listFiles(folder).some(globMatcher(scripts));
  }
}
