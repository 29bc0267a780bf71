// Whether edits that cure one entry are safe for all: each entry that starts still does, with the same effects in the
// same order, and one that does not start loses no effect.
import { getOrMake } from '../../base/collections.js';
import type { Manifest, SpecFinder } from '../../model/index.js';
import { formatLocation, locationOf } from '../findings.js';
import { shown } from '../terminal.js';
import { cyclesOf, distinctRoots, leadingTo, mattering, possibleRoots } from './cycles.js';
import { Effects } from './effects.js';
import type { Graph, Vertex } from './graph.js';
import { scheduleOf, workOf, type Turn } from './schedule.js';
import { World } from './simulate/world.js';

/** The edited files, by their URLs. */
export type Edited = ReadonlyMap<string, Vertex>;

/** Up to this many entries are all played. Of more, one is for each way of entering the cycles. */
const MOST_PLAYED = 50;

const stringsIn = (value: unknown): string[] =>
  typeof value === 'object' ? Object.values(value ?? {}).flatMap(stringsIn) : typeof value === 'string' ? [value] : [];

/** A file that package.json names is an entry, even if a test or another entry imports it. */
function namedEntries(graph: Graph, finder: Pick<SpecFinder, 'packageAt'>): Vertex[] {
  const scopes = new Set([...graph.keys()].map((url) => finder.packageAt(url)));
  return [...scopes].flatMap((scope) => {
    const { main, bin, exports, scripts } = (scope?.manifest ?? {}) as Manifest & { bin?: unknown };
    const words = stringsIn([main, bin, exports, scripts]).flatMap((text) => text.split(/[\s"'=;&]+/));
    return words.flatMap((word) => graph.get(scope?.folder + word.replace(/^\.\//, '')) ?? []);
  });
}

/** The parts of two lists that are left without what they have in common at both ends. */
function differing(before: readonly Turn[], after: readonly Turn[]): [Turn[], Turn[]] {
  const shortest = Math.min(before.length, after.length);
  let head = 0;
  while (head < shortest && before[head]?.key === after[head]?.key) head++;
  let tail = 0;
  while (head + tail < shortest && before.at(-1 - tail)?.key === after.at(-1 - tail)?.key) tail++;
  return [before.slice(head, before.length - tail), after.slice(head, after.length - tail)];
}

export class Safety {
  readonly #graph: Graph;
  readonly #effects: Effects;
  readonly #roots: Vertex[];
  readonly #matters: ReadonlySet<string>;
  readonly #distinct: ReadonlySet<Vertex>;
  readonly #starts = new WeakMap<Edited, Map<Vertex, boolean>>();

  /** `graph` is that of the whole project, and `entries` are the URLs of those that the user has named. */
  constructor(graph: Graph, entries: readonly string[], finder: Pick<SpecFinder, 'packageAt'>) {
    this.#graph = graph;
    this.#effects = new Effects(graph);
    const named = entries.flatMap((url) => graph.get(url) ?? []);
    this.#roots = [...new Set([...named, ...namedEntries(graph, finder), ...possibleRoots(graph, cyclesOf(graph))])];
    const { cycles, leading, matters } = mattering(graph);
    this.#matters = matters;
    this.#distinct = new Set(distinctRoots(graph, this.#roots, cycles, leading));
  }

  #vertexAt(edited: Edited): (url: string) => Vertex | undefined {
    return (url) => edited.get(url) ?? this.#graph.get(url);
  }

  #play(root: Vertex, edited: Edited): { starts: boolean; world: World } {
    const world = new World({
      vertexAt: this.#vertexAt(edited),
      matters: (url) => this.#matters.has(url),
      isPassed: (fault) => fault.kind === 'order' && !edited.has(fault.home.file.url),
    });
    return { starts: world.play(root.file.url) === undefined, world };
  }

  #startsWith(root: Vertex, edited: Edited): boolean {
    const known = this.#starts.get(edited) ?? new Map<Vertex, boolean>();
    this.#starts.set(edited, known);
    return getOrMake(known, root, () => this.#play(root, edited).starts);
  }

  /** The place of a turn's first effect. Undefined if it has none. */
  #effectOf({ url, index }: Turn): string | undefined {
    const vertex = this.#graph.get(url);
    if (!vertex) return url.startsWith('node:') ? undefined : shown(url);
    if (vertex.file.parsed.error) return shown(url);
    const work = workOf(vertex);
    const statements = index === undefined ? work : work.slice(index, index + 1);
    const first = statements.find((statement) => this.#effects.ofStatement(vertex, statement));
    return first && formatLocation(locationOf(vertex.file, first.start));
  }

  /** What would become of an entry's effects, as the end of a sentence. */
  #changeOfEffects(root: Vertex, before: Edited, after: Edited): string | undefined {
    const schedule = (edited: Edited): Turn[] => scheduleOf(root.file.url, this.#vertexAt(edited));
    const [old, next] = differing(schedule(before), schedule(after)).map((turns) =>
      turns.filter((turn) => this.#effectOf(turn) !== undefined),
    ) as [Turn[], Turn[]];
    const places = new Map(next.map(({ key }, at) => [key, at]));
    const moved = old.find(({ key }, at) => places.get(key) !== at) ?? next[old.length];
    if (!moved) return undefined;

    const lost = old.filter(({ key }) => !places.has(key));
    const losing = (turn: Turn): string => `would no longer run the effect at ${this.#effectOf(turn)} as it starts`;
    const moving = (turn: Turn): string => `would run the effect at ${this.#effectOf(turn)} in another order`;
    if (this.#startsWith(root, before)) return lost[0] ? losing(lost[0]) : moving(moved);
    // This entry has never run to its end, so only what it sets up has an order to keep. A first use may load the rest.
    const world = lost.length > 0 ? this.#play(root, after).world : undefined;
    const neverRun = lost.find(({ url }) => world?.instanceAt(url)?.status !== 'done');
    if (neverRun) return losing(neverRun);
    const placeOf = ({ key }: Turn): number => places.get(key) ?? Infinity;
    const overtaken = old.find(
      (turn, at) => turn.isSetUp && old.slice(at).some((later) => placeOf(later) < placeOf(turn)),
    );
    return overtaken && moving(overtaken);
  }

  /** Undefined if it is safe to go from one state of the project to another. */
  whyUnsafe(before: Edited, after: Edited): string | undefined {
    const changed = [...after].filter(([url, vertex]) => before.get(url) !== vertex);
    const affected = leadingTo(
      this.#graph,
      changed.map(([, vertex]) => vertex),
    );
    const roots = this.#roots.filter(({ file }) => affected.has(file.url));
    for (const root of roots) {
      const isPlayed = roots.length <= MOST_PLAYED || this.#distinct.has(root);
      const stops = isPlayed && !this.#startsWith(root, after) && this.#startsWith(root, before);
      const problem = stops ? 'would no longer start' : this.#changeOfEffects(root, before, after);
      if (problem !== undefined) return `${shown(root.file.url)} ${problem}`;
    }
    return undefined;
  }
}
