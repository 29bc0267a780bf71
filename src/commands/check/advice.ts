// Looks for the fewest edits after which a program starts. Every set of edits is compiled, and played through.
import { addIfNew } from '../../base/collections.js';
import { Findings } from '../findings.js';
import { readSourceFile, type Import, type Reading } from '../source-file.js';
import { changesFor, type Change } from './edits.js';
import { readVertex, type Graph, type Vertex } from './graph.js';
import type { Fault } from './simulate/values.js';
import { World, type Stage } from './simulate/world.js';

// These limits bound one search without a clock, so that the advice is always the same.
const SEARCH_STEPS = 4_000_000;
const PLAYS_PER_FILE = 20;

/** Loading one file first mends only the programs that come that way, so it is advised only where it saves this many edits. */
const WORTH_AN_ORDER = 3;

type Kinds = ReadonlyArray<Change['kind']>;

const PREFERRED: Kinds = ['direct', 'lazy', 'move', 'uses', 'first'];

export interface Outcome {
  fault: Fault | undefined;
  world: World;
}

interface Tried extends Outcome {
  changes: Change[];
}

const keyOf = ({ vertex, steps }: Change): string => `${vertex.file.url}\0${steps[0]?.start}\0${steps[0]?.text}`;
const costOf = (changes: readonly Change[]): number =>
  changes.flatMap(({ steps }) => steps).filter(({ say }) => say('') !== '').length;

export class Adviser {
  readonly #graph: Graph;
  readonly #reading: Reading;
  readonly #stage: Stage;
  readonly #root: string;
  /** Edited files, by their changes. Undefined where the compiler refuses those. */
  readonly #edited = new Map<string, Vertex | undefined>();
  readonly #changesOf = new WeakMap<Vertex, readonly Change[]>();
  #steps = 0;
  #playsLeft = 0;

  constructor(graph: Graph, reading: Reading, stage: Stage, root: string) {
    this.#graph = graph;
    this.#reading = reading;
    this.#stage = stage;
    this.#root = root;
  }

  #edit(vertex: Vertex, changes: readonly Change[]): Vertex | undefined {
    const key = changes.map(keyOf).toSorted().join('\n');
    if (this.#edited.has(key)) return this.#edited.get(key);
    let { source } = vertex.file;
    const steps = changes.flatMap((change) => change.steps).toSorted((a, b) => b.start - a.start || b.end - a.end);
    for (const { start, end, text } of steps) source = source.slice(0, start) + text + source.slice(end);
    const complaints = (text: string): [Vertex | undefined, number] => {
      const reading = { ...this.#reading, findings: new Findings() };
      const file = readSourceFile(vertex.file.url, reading, text);
      return [file && readVertex(file, reading), reading.findings.list().length];
    };
    // A lazy import that would be refused, made at once, or used as no stand-in can be is no way out.
    const [edited, count] = complaints(source);
    const isSound = edited && (count === 0 || count <= complaints(vertex.file.source)[1]);
    this.#steps += source.length;
    this.#edited.set(key, isSound ? edited : undefined);
    if (edited) this.#changesOf.set(edited, changes);
    return this.#edited.get(key);
  }

  /** Undefined where the changes do not compile. */
  play(changes: readonly Change[]): Outcome | undefined {
    const edited = new Map<string, Vertex>();
    for (const vertex of new Set(changes.map((change) => change.vertex))) {
      const own = changes.filter((change) => change.vertex === vertex);
      const result = this.#edit(vertex, own);
      if (!result) return undefined;
      edited.set(vertex.file.url, result);
    }
    const isPassed = (fault: Fault): boolean =>
      (fault.kind === 'order' && !edited.has(fault.home.file.url)) || this.#stage.isPassed(fault);
    const world = new World({ ...this.#stage, isPassed, vertexAt: (url) => edited.get(url) ?? this.#graph.get(url) });
    this.#playsLeft--;
    const fault = world.play(this.#root);
    this.#steps += world.scheduler.steps;
    return { fault, world };
  }

  readonly #original = (vertex: Vertex, use?: Import): [Vertex, Import | undefined] => {
    const changes = this.#changesOf.get(vertex);
    const original = this.#graph.get(vertex.file.url) ?? vertex;
    if (!changes || !use) return [original, use];
    const steps = changes.flatMap((change) => change.steps);
    const moved = ({ offset }: Import): number =>
      steps.reduce((at, { start, end, text }) => (end <= offset ? at + text.length - (end - start) : at), offset);
    const isSame = (each: Import): boolean =>
      moved(each) === use.offset && !changes.some((change) => change.use === each);
    return [original, original.file.imports.find(isSame)];
  };

  #isSpent(): boolean {
    return this.#steps > SEARCH_STEPS || this.#playsLeft <= 0;
  }

  /** The plays with one more change that have come no less far, the most promising first. */
  #next({ fault, changes, world }: Tried & { fault: Fault }, kinds: Kinds): Tried[] {
    const seen = new Set(changes.map(keyOf));
    const results: Tried[] = [];
    const candidates = changesFor(fault, this.#original).toSorted(
      (a, b) => PREFERRED.indexOf(a.kind) - PREFERRED.indexOf(b.kind),
    );
    for (const change of candidates) {
      if (!kinds.includes(change.kind) || !addIfNew(seen, keyOf(change)) || this.#isSpent()) continue;
      const outcome = this.play([...changes, change]);
      const next = outcome?.fault;
      const isSame = next?.vertex.file.url === fault.vertex.file.url && next.name === fault.name;
      const isOwnDoing =
        next?.kind === 'reentry' && next.through && !this.#original(next.through.vertex, next.through.use)[1];
      if (!outcome || isOwnDoing || next?.kind === 'order') continue;
      if (change.kind === 'first' && isSame && outcome.world.progress <= world.progress) continue;
      results.push({ ...outcome, changes: [...changes, change] });
      if (!next && costOf([change]) === 1) break;
    }
    const reach = (each: Tried): number => (each.fault ? each.world.progress : Number.MAX_SAFE_INTEGER);
    return results.toSorted((a, b) => reach(b) - reach(a) || costOf(a.changes) - costOf(b.changes));
  }

  #search(first: Tried, kinds: Kinds, isPast: (fault: Fault) => boolean, maxLength = Infinity): Change[] | undefined {
    const stack = [first];
    const seen = new Set<string>();
    for (let top = stack.pop(); top; top = stack.pop()) {
      const { fault, changes } = top;
      if (!fault || (top !== first && isPast(fault))) return changes;
      if (this.#isSpent()) break;
      if (changes.length - first.changes.length >= maxLength) continue;
      if (!addIfNew(seen, changes.map(keyOf).toSorted().join())) continue;
      stack.push(...this.#next({ ...top, fault }, kinds).toReversed());
    }
    return undefined;
  }

  /**
   * The changes that, after those `made`, take the program past a fault and past all others in its cycle. `isPast`
   * tells a fault elsewhere.
   */
  advise(made: readonly Change[], outcome: Outcome, isPast: (fault: Fault) => boolean): Change[] | undefined {
    const first = { ...outcome, changes: [...made] };
    const works = (changes: readonly Change[]): boolean => {
      const result = this.play([...made, ...changes]);
      return result !== undefined && (!result.fault || isPast(result.fault));
    };
    const within = (kinds: Kinds, maxLength?: number): Change[] | undefined => {
      this.#steps = 0;
      this.#playsLeft = PLAYS_PER_FILE * (outcome.world.begun + 2);
      let found = this.#search(first, kinds, isPast, maxLength)?.slice(made.length);
      // An edit that was needed on the way may have been made needless by a later one.
      if (found && found.length > 1) {
        for (const change of found) {
          const others: Change[] = found.filter((each) => each !== change);
          if (this.#steps < 2 * SEARCH_STEPS && works(others)) found = others;
        }
      }
      return found;
    };
    // This search is the quickest, and on a large cycle it spares the other.
    const byOrder = within(['first'], 1);
    const others = PREFERRED.filter((kind) => kind !== 'first');
    const lasting = within(others, byOrder && WORTH_AN_ORDER - 1);
    if (lasting && costOf(lasting) < WORTH_AN_ORDER) return lasting;
    return byOrder ?? lasting ?? within(PREFERRED);
  }
}
