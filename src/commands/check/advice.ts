// Looks for the fewest edits after which a program starts. Every set of edits is compiled, played through, and tried
// on the project's other entries.
import { addIfNew, append } from '../../base/collections.js';
import { editText } from '../editing/edits.js';
import { Findings } from '../findings.js';
import { readSourceFile, type Import, type Reading } from '../source-file.js';
import type { Change } from './changes.js';
import { changesFor } from './edits.js';
import { readVertex, type Graph, type Vertex } from './graph.js';
import type { Edited, Safety } from './safety.js';
import type { Fault } from './simulate/values.js';
import { World, type Stage } from './simulate/world.js';

// These limits bound one search without a clock, so that the advice is always the same.
const SEARCH_STEPS = 4_000_000;
const PLAYS_PER_FILE = 20;

/** Loading one file first mends only the programs that come that way, so it is advised only where it saves this many edits. */
const WORTH_AN_ORDER = 3;

const PREFERRED: ReadonlyArray<Change['kind']> = ['type', 'direct', 'lazy', 'move', 'uses', 'first'];

/** Says which changes a search may use. */
type Allowed = (change: Change) => boolean;

/** The program that stops, and what has to be true when it is cured. */
export interface Goal {
  root: string;
  stage: Stage;
  /** The changes that have been advised already, for this entry and for others. */
  made: readonly Change[];
  /** Tells a fault in another cycle, which is left for later. */
  isPast(fault: Fault): boolean;
}

export interface Advice {
  /** Undefined where no safe edit was found. */
  changes: Change[] | undefined;
  /** A lazy import that would do as well as a change of order, and for every entry. */
  alternative?: Change | undefined;
  /** The first edits that would cure the entry, and why they are not safe. */
  unsafe?: { changes: Change[]; reason: string } | undefined;
}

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
  readonly #safety: () => Safety;
  /** Edited files, by their changes. Undefined where the compiler refuses those. */
  readonly #edited = new Map<string, Vertex | undefined>();
  readonly #changesOf = new WeakMap<Vertex, readonly Change[]>();
  #steps = 0;
  #playsLeft = 0;
  #unsafe: Advice['unsafe'];

  constructor(graph: Graph, reading: Reading, safety: () => Safety) {
    this.#graph = graph;
    this.#reading = reading;
    this.#safety = safety;
  }

  #edit(vertex: Vertex, changes: readonly Change[]): Vertex | undefined {
    const key = changes.map(keyOf).toSorted().join('\n');
    if (this.#edited.has(key)) return this.#edited.get(key);
    const steps = changes.flatMap((change) => change.steps);
    const overlap = steps.some((a) => steps.some((b) => a !== b && a.start < b.end && b.start < a.end));
    if (overlap) return undefined;
    const source = editText(vertex.file.source, steps);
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
  #editAll(changes: readonly Change[]): Edited | undefined {
    const byVertex = new Map<Vertex, Change[]>();
    for (const change of changes) append(byVertex, change.vertex, change);
    const edited = new Map<string, Vertex>();
    for (const [vertex, own] of byVertex) {
      const result = this.#edit(vertex, own);
      if (!result) return undefined;
      edited.set(vertex.file.url, result);
    }
    return edited;
  }

  /** Undefined where the changes do not compile. */
  play({ root, stage }: Pick<Goal, 'root' | 'stage'>, changes: readonly Change[]): Outcome | undefined {
    const edited = this.#editAll(changes);
    if (!edited) return undefined;
    const isPassed = (fault: Fault): boolean =>
      (fault.kind === 'order' && !edited.has(fault.home.file.url)) || stage.isPassed(fault);
    const world = new World({ ...stage, isPassed, vertexAt: (url) => edited.get(url) ?? this.#graph.get(url) });
    this.#playsLeft--;
    const fault = world.play(root);
    this.#steps += world.scheduler.steps;
    return { fault, world };
  }

  /** `changes` begin with those that were made before. */
  #isSafe({ made }: Goal, changes: readonly Change[]): boolean {
    const [before, after] = [made, changes].map((each) => this.#editAll(each));
    const reason = before && after ? this.#safety().whyUnsafe(before, after) : undefined;
    if (reason !== undefined) this.#unsafe ??= { changes: changes.slice(made.length), reason };
    return reason === undefined;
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

  /** The plays with one more change that have come no less far, the most promising first. A cure is among them only if it is safe. */
  #next(goal: Goal, { fault, changes, world }: Tried & { fault: Fault }, isAllowed: Allowed): Tried[] {
    const seen = new Set(changes.map(keyOf));
    const results: Tried[] = [];
    const candidates = changesFor(fault, this.#original).toSorted(
      (a, b) => PREFERRED.indexOf(a.kind) - PREFERRED.indexOf(b.kind),
    );
    for (const change of candidates) {
      if (!isAllowed(change) || !addIfNew(seen, keyOf(change)) || this.#isSpent()) continue;
      const all = [...changes, change];
      const outcome = this.play(goal, all);
      const next = outcome?.fault;
      const isSame = next?.vertex.file.url === fault.vertex.file.url && next.name === fault.name;
      const isOwnDoing =
        next?.kind === 'reentry' && next.through && !this.#original(next.through.vertex, next.through.use)[1];
      if (!outcome || isOwnDoing || next?.kind === 'order') continue;
      if (change.kind === 'first' && isSame && outcome.world.progress <= world.progress) continue;
      const isCure = !next || goal.isPast(next);
      if (isCure && !this.#isSafe(goal, all)) continue;
      results.push({ ...outcome, changes: all });
      if (!next && costOf([change]) === 1) break;
    }
    const reach = (each: Tried): number => (each.fault ? each.world.progress : Number.MAX_SAFE_INTEGER);
    return results.toSorted((a, b) => reach(b) - reach(a) || costOf(a.changes) - costOf(b.changes));
  }

  #search(goal: Goal, first: Tried, isAllowed: Allowed, maxLength = Infinity): Change[] | undefined {
    const stack = [first];
    const seen = new Set<string>();
    for (let top = stack.pop(); top; top = stack.pop()) {
      const { fault, changes } = top;
      if (!fault || (top !== first && goal.isPast(fault))) return changes;
      if (this.#isSpent()) break;
      if (changes.length - first.changes.length >= maxLength) continue;
      if (!addIfNew(seen, changes.map(keyOf).toSorted().join())) continue;
      stack.push(...this.#next(goal, { ...top, fault }, isAllowed).toReversed());
    }
    return undefined;
  }

  /** The fewest of the allowed changes that were found to reach the goal. */
  #cure(goal: Goal, outcome: Outcome, isAllowed: Allowed, maxLength?: number): Change[] | undefined {
    const { made, isPast } = goal;
    this.#steps = 0;
    this.#playsLeft = PLAYS_PER_FILE * (outcome.world.begun + 2);
    let found = this.#search(goal, { ...outcome, changes: [...made] }, isAllowed, maxLength)?.slice(made.length);
    // An edit that was needed on the way may have been made needless by a later one.
    for (const change of found && found.length > 1 ? found : []) {
      const others: Change[] = found?.filter((each) => each !== change) ?? [];
      const result = this.#steps < 2 * SEARCH_STEPS ? this.play(goal, [...made, ...others]) : undefined;
      const works = result !== undefined && (!result.fault || isPast(result.fault));
      if (works && this.#isSafe(goal, [...made, ...others])) found = others;
    }
    return found;
  }

  /** The changes that take the program past a fault and past all others in its cycle. Those that need no loader come first. */
  advise(goal: Goal, outcome: Outcome): Advice {
    this.#unsafe = undefined;
    const cure = (isAllowed: Allowed, maxLength?: number): Change[] | undefined =>
      this.#cure(goal, outcome, isAllowed, maxLength);
    // This search is the quickest, and on a large cycle it spares the others.
    const byOrder = cure(({ kind }) => kind === 'first', 1);
    const lasting = cure(({ kind, needsLoader }) => kind !== 'first' && !needsLoader, byOrder && WORTH_AN_ORDER - 1);
    if (lasting && (!byOrder || costOf(lasting) < WORTH_AN_ORDER)) return { changes: lasting };
    if (byOrder) return { changes: byOrder, alternative: cure(({ kind }) => kind === 'lazy', 1)?.[0] };
    const changes =
      cure(({ needsLoader }) => !needsLoader, WORTH_AN_ORDER) ??
      cure(({ kind }) => kind !== 'first') ??
      cure(() => true);
    return { changes, unsafe: changes ? undefined : this.#unsafe };
  }
}
