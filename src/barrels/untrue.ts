// Finds the effects of files that a spec leaves out or puts off. A spec does not look itself, so the commands do.
import { clearedBy, type Package, type SourceReader, type Verdict } from '../model/index.js';
import { CHANGES_GLOBAL, Verdicts } from './effects/verdicts.js';
import { Graph } from './graph.js';
import { targetsOf, type Vertex } from './vertex.js';

/** A file that is left out, and the URL of the running file that it changes. Without that, it changes a global. */
export interface UntrueClaim {
  url: string;
  changes: string | undefined;
}

/** A finder reads each file once. */
export class EffectFinder {
  readonly #reader: SourceReader;
  readonly #graph: Graph;
  readonly #verdicts: Verdicts;
  readonly #known = new Map<Vertex, Verdict>();
  readonly #clears = new Map<Package, (url: string) => boolean>();

  constructor(reader: SourceReader) {
    this.#reader = reader;
    this.#graph = new Graph(reader);
    this.#verdicts = new Verdicts(this.#graph);
  }

  #below(urls: readonly string[]): string[] {
    const found = new Set(urls.map((url) => this.#graph.vertexAt({ url })));
    for (const vertex of found) for (const to of targetsOf(this.#graph.open(vertex))) found.add(to);
    return [...found].map(({ url }) => url);
  }

  #isCleared(url: string): boolean {
    const scope = this.#reader.packageAt(url);
    if (scope && !this.#clears.has(scope)) this.#clears.set(scope, clearedBy(scope));
    return scope !== undefined && this.#clears.get(scope)?.(url) === true;
  }

  /** `needed` are the URLs of the files that define the names which are taken from the barrel. */
  behindBarrel(barrel: string, needed: readonly string[]): UntrueClaim[] {
    const all = this.#below([barrel]);
    const running = new Set(this.#below([...needed, ...all.filter((url) => !this.#isCleared(url))]));
    const isModule = (url: string): boolean => this.#graph.vertexAt({ url }).kind === 'module';
    return this.among(
      all.filter((url) => !running.has(url) && isModule(url)),
      running,
    );
  }

  among(urls: readonly string[], running: ReadonlySet<string>): UntrueClaim[] {
    return urls.flatMap((url) => {
      const vertex = this.#graph.open(this.#graph.vertexAt({ url }));
      if (vertex.kind === 'commonjs') this.#graph.scriptAt(url);
      else if (vertex.kind !== 'module' || vertex.outline?.facade) return [];
      const verdict = this.#known.get(vertex) ?? this.#verdicts.of(vertex).answer;
      this.#known.set(vertex, verdict);
      const changes = verdict.touches.find((other) => running.has(other));
      return changes !== undefined || verdict.effect === CHANGES_GLOBAL ? [{ url, changes }] : [];
    });
  }
}
