// Plays each program through, and reports what stops it.
import { addIfNew } from '../../base/collections.js';
import { cureIn, formatLocation, locationOf, type Location } from '../findings.js';
import type { Reading } from '../source-file.js';
import { shown } from '../terminal.js';
import { Adviser, type Goal } from './advice.js';
import type { Change } from './changes.js';
import { cyclesOf, groupRoots, mattering, possibleRoots, type Cycle, type Mattering } from './cycles.js';
import { wayTo } from './edits.js';
import type { Graph, Vertex } from './graph.js';
import { Safety } from './safety.js';
import type { Fault } from './simulate/values.js';
import type { Stage, World } from './simulate/world.js';
import { describeFault, nameOf, wordAdvice } from './wording.js';

/** Past this many faults without a cure in one program, more of the same kind help nobody. */
const MAX_UNMENDED = 5;

/** Where a fault is in the file on disk, although the play may have run an edited one. */
function placeOf(graph: Graph, { vertex: { file }, offset }: Fault, made: readonly Change[]): Location {
  const steps = made.filter(({ vertex }) => vertex.file.url === file.url).flatMap((change) => change.steps);
  let at = offset;
  for (const { start, end, text } of steps.toSorted((a, b) => a.start - b.start)) {
    if (start < at) at = Math.max(start, at - text.length + (end - start));
  }
  return locationOf(graph.get(file.url)?.file ?? file, at);
}

export interface Faults {
  /** The URLs of the files that a fault involves. */
  files: Set<string>;
  /** All that is advised. Each change is safe after those before it. */
  changes: Change[];
  /** The lazy imports that would do in the place of some of those. */
  alternatives: Change[];
}

const keyOf = ({ vertex, name }: Fault): string => `${vertex.file.url}\0${name}`;

class FaultFinder {
  readonly faults: Faults = { files: new Set(), changes: [], alternatives: [] };
  readonly #graph: Graph;
  readonly #reading: Reading;
  readonly #adviser: Adviser;
  readonly #matters: ReadonlySet<string>;
  readonly #cycleOf: Map<string, Cycle>;
  /** For each place that is reported, the entry that it was reported for, and whether a cure was found. */
  readonly #reported = new Map<string, { root: Vertex; isCured: boolean }>();

  constructor(graph: Graph, reading: Reading, adviser: Adviser, { cycles, matters }: Mattering) {
    this.#graph = graph;
    this.#reading = reading;
    this.#adviser = adviser;
    this.#matters = matters;
    this.#cycleOf = new Map(cycles.flatMap((cycle) => [...cycle].map(({ file }) => [file.url, cycle] as const)));
  }

  /** The last cycle on the way to a fault. */
  #cycleAt({ running }: Fault): Cycle | undefined {
    const urls = [running.world.main?.vertex.file.url ?? '', ...wayTo(running).map(({ to }) => to)];
    return urls.map((url) => this.#cycleOf.get(url)).findLast(Boolean);
  }

  #reportError(root: Vertex, fault: Fault, at: Location, advice: string, changes?: readonly Change[]): void {
    const message = `${describeFault(this.#graph, fault)}, when the program starts at ${nameOf(root)}. ${advice}`;
    const cure = changes?.flatMap(({ vertex, steps }) => cureIn(vertex.file, steps));
    this.#reading.findings.add(at, 'ERR_IMPORTSPEC_CYCLE', message, 'error', cure);
    this.#reported.set(formatLocation(at), { root, isCured: changes !== undefined });
    this.faults.files.add(fault.running.vertex.file.url);
  }

  /** What a program may import later would fail then, but does not stop its start. */
  #playTheRest(world: World): void {
    const tried = new Set<string>();
    for (let before = -1; before < tried.size;) {
      before = tried.size;
      for (const entered of world.unloaded().filter(({ by }) => addIfNew(tried, by.to))) {
        const fault = world.play(entered.by.to, entered);
        const at = fault && placeOf(this.#graph, fault, this.faults.changes);
        if (!fault || !at || fault.kind === 'order' || this.#reported.has(formatLocation(at))) continue;
        const when = `when ${nameOf(entered.by.from)} loads ${shown(entered.by.to)}. That is not at start-up, but would fail.`;
        this.#reading.findings.add(
          at,
          'ERR_IMPORTSPEC_CYCLE',
          `${describeFault(this.#graph, fault)}, ${when}`,
          'warning',
        );
      }
    }
  }

  /** Plays one entry with all that has been advised, and advises more until it starts. */
  examine(root: Vertex): void {
    const { changes: made, alternatives } = this.faults;
    const passed = new Set<string>();
    const stage: Stage = {
      vertexAt: (url) => this.#graph.get(url),
      matters: (url) => this.#matters.has(url),
      isPassed: (fault) => passed.has(keyOf(fault)),
    };
    const program = { root: root.file.url, stage };
    const today = made.length > 0 ? this.#adviser.play(program, [])?.fault : undefined;

    let outcome = this.#adviser.play(program, made);
    for (; outcome?.fault && passed.size < MAX_UNMENDED; outcome = this.#adviser.play(program, made)) {
      const { fault } = outcome;
      const at = placeOf(this.#graph, fault, made);
      const earlier = this.#reported.get(formatLocation(at));
      const isKnown = earlier !== undefined && earlier.root !== root;
      const goal: Goal = {
        ...program,
        made: [...made],
        isPast: (next) => this.#cycleAt(next) !== this.#cycleAt(fault),
      };
      // A place that has no cure for one entry is reported once. One whose cure is another entry's alone needs its own.
      const advice =
        fault.kind === 'order' || (isKnown && !earlier.isCured) ? undefined : this.#adviser.advise(goal, outcome);
      if (advice) this.#reportError(root, fault, at, wordAdvice(fault, advice), advice.changes);
      if (advice?.alternative) alternatives.push(advice.alternative);
      if (advice?.changes?.length) made.push(...advice.changes);
      else passed.add(keyOf(fault));
    }

    const at = today && today.kind !== 'order' && placeOf(this.#graph, today, []);
    if (today && at && !this.#reported.has(formatLocation(at))) {
      this.#reportError(root, today, at, 'The edits that are advised for another entry mend this too.', []);
    }
    if (outcome && !outcome.fault) this.#playTheRest(outcome.world);
  }
}

/**
 * `entries` are the files that programs start from. Without them, any file that no other imports may be one.
 * `wholeProject` gives the graph with the files that were not asked about.
 */
export function findFaults(
  graph: Graph,
  entries: readonly string[] | undefined,
  reading: Reading,
  wholeProject: () => Graph = () => graph,
): Faults {
  const relevant = mattering(graph);
  const { cycles, leading } = relevant;
  let safety: Safety | undefined;
  const adviser = new Adviser(
    graph,
    reading,
    () => (safety ??= new Safety(wholeProject(), entries ?? [], reading.queries.host)),
  );
  const finder = new FaultFinder(graph, reading, adviser, relevant);
  if (cycles.length === 0) return finder.faults;

  const roots = (entries?.flatMap((url) => graph.get(url) ?? []) ?? possibleRoots(graph, cyclesOf(graph))).filter(
    ({ file }) => leading.has(file.url),
  );
  const { changes } = finder.faults;
  for (const group of entries ? roots.map((root) => [root]) : groupRoots(graph, roots, cycles, leading)) {
    // The first of a group stands for the others, unless it has got an order of its own.
    for (const root of group) {
      finder.examine(root);
      if (!changes.some(({ kind }) => kind === 'first')) break;
    }
  }
  return finder.faults;
}
