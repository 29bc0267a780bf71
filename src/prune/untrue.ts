// Finds the untrue claims behind a barrel that a spec skips. A spec takes `sideEffects` at its word, so `check` looks.
import { clearedBy, type Package, type SourceReader, type Verdict } from '../model/index.js';
import { Graph, targetsOf, type Vertex } from './graph.js';
import { CHANGES_GLOBAL, Verdicts } from './verdicts.js';

/** A file that is left out, and the URL of the running file that it changes. Without that, it changes a global. */
export interface UntrueClaim {
  url: string;
  changes: string | undefined;
}

/** Makes a finder, which reads each file once. `needed` are the URLs of the files that define the names which are taken from the barrel. */
export function untrueClaims(reader: SourceReader): (barrel: string, needed: readonly string[]) => UntrueClaim[] {
  const graph = new Graph(reader);
  const verdicts = new Verdicts(graph);
  const [known, tests] = [new Map<Vertex, Verdict>(), new Map<Package, (url: string) => boolean>()];
  const below = (urls: readonly string[]): Set<Vertex> => {
    const found = new Set(urls.map((url) => graph.vertexAt({ url })));
    for (const vertex of found) for (const to of targetsOf(graph.open(vertex))) found.add(to);
    return found;
  };
  const isCleared = ({ url }: Vertex): boolean => {
    const scope = reader.packageAt(url);
    return scope !== undefined && (tests.get(scope) ?? tests.set(scope, clearedBy(scope)).get(scope))?.(url) === true;
  };
  return (barrel, needed) => {
    const all = [...below([barrel])];
    const running = below([...needed, ...all.filter((vertex) => !isCleared(vertex)).map(({ url }) => url)]);
    const runningURLs = new Set([...running].map(({ url }) => url));
    return all.flatMap((vertex) => {
      if (running.has(vertex) || vertex.kind !== 'module' || vertex.outline?.facade) return [];
      const verdict = known.get(vertex) ?? verdicts.of(vertex);
      known.set(vertex, verdict);
      const changes = verdict.touches.find((url) => runningURLs.has(url));
      return changes !== undefined || verdict.effect === CHANGES_GLOBAL ? [{ url: vertex.url, changes }] : [];
    });
  };
}
