// Plays each program through, and words what stops it.
import { addIfNew } from '../../base/collections.js';
import { quote } from '../../base/errors.js';
import { formatLocation, locationOf, type Location, type SuggestedEdit } from '../findings.js';
import type { Reading } from '../source-file.js';
import { count, shown } from '../terminal.js';
import { Adviser } from './advice.js';
import { cyclesOf, distinctRoots, leadingTo, possibleRoots, shortestPath } from './cycles.js';
import { wayTo, type Change } from './edits.js';
import type { Graph, Vertex } from './graph.js';
import { hasAwait } from './simulate/links.js';
import type { Fault } from './simulate/values.js';
import type { Stage, World } from './simulate/world.js';

/** The limits of one program's report. Past them, more of the same kind helps nobody. */
const MAX_UNMENDED = 5;
const MAX_LINES = 25;

const anyEdge = (): boolean => true;
const nameOf = ({ file }: Vertex): string => shown(file.url);
const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** A long way keeps its two ends. */
export function formatLoop(names: readonly string[]): string {
  const shortened =
    names.length > 9 ? [...names.slice(0, 4), `(${count(names.length - 8, 'file')})`, ...names.slice(-4)] : names;
  return shortened.join(' -> ');
}

function loopOf(graph: Graph, fault: Fault): string {
  const [home, user] = [fault.home, fault.kind === 'deadlock' ? fault.vertex : fault.running.vertex].map(
    ({ file }) => graph.get(file.url) as Vertex,
  ) as [Vertex, Vertex];
  const path = (from: Vertex, to: Vertex): Vertex[] | undefined =>
    (shortestPath(graph, from, to) ?? shortestPath(graph, from, to, anyEdge))?.map((edge) => edge.from);
  const there = path(home, user);
  // The home may be outside the cycle, behind a barrel that has not reached it yet.
  if (!there || home === user) return formatLoop([...(path(user, user) ?? [user]), user].map(nameOf));
  return formatLoop([...there, ...(path(user, home) ?? [user]), home].map(nameOf));
}

function describe(graph: Graph, fault: Fault): string {
  const { kind, name, home, callee, through } = fault;
  const cycle = `in the cycle ${loopOf(graph, fault)}`;
  if (kind === 'deadlock') {
    return `This import() never ends, because ${nameOf(home)} waits for the file that awaits it, ${cycle}`;
  }
  if (kind === 'reentry' && through?.use.how === 'require' && !through.use.located) {
    return `require() cannot load the ES module ${nameOf(home)} while a file that it needs is running, ${cycle}`;
  }
  const call =
    callee === undefined || callee.split('.').includes(name) ? '' : `, through the call of ${quote(callee)},`;
  return `${quote(name)} is used${call} before ${nameOf(home)} has initialised, ${cycle}`;
}

function wordAdvice({ kind }: Fault, changes: readonly Change[] | undefined): string {
  const steps = (changes ?? []).flatMap(({ vertex, steps: own }) =>
    own.map(({ say, start }) => say(formatLocation(locationOf(vertex.file, start)))),
  );
  const [first = '', second, ...more] = steps.filter(Boolean);
  const byHand =
    kind === 'deadlock' ? 'Do not await it while the file loads' : 'Move the use into a function that runs later';
  if (!changes) return `${byHand}${kind === 'early' ? '; no import can be made lazy' : ''}.`;
  if (changes.length === 1 && changes[0]?.kind === 'first') {
    return `${byHand}, or ${first}; no import can be made lazy to the same end.`;
  }
  if (second === undefined) return `${capitalised(first)}.`;
  if (more.length === 0 && changes.every((change) => change.kind === 'lazy')) {
    return `${capitalised(first)} and ${second.replace(/^write /, '')}.`;
  }
  const lines = [first, second, ...more].map(capitalised);
  if (lines.length > MAX_LINES) {
    lines.splice(MAX_LINES - 1, Infinity, `... and ${lines.length - MAX_LINES + 1} more, which --json lists`);
  }
  return `Make these ${more.length + 2} edits:${lines.map((line) => `\n  ${line}`).join('')}`;
}

function editsOf(changes: readonly Change[]): SuggestedEdit[] {
  return changes.flatMap(({ vertex: { file }, steps }) =>
    steps.map(({ start, end, text }) => ({
      ...locationOf(file, start),
      old: file.source.slice(start, end),
      new: text,
    })),
  );
}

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
  changes: Change[];
}

/** `entries` are the files that programs start from. Without them, any file that no other imports may be one. */
export function findFaults(graph: Graph, entries: readonly string[] | undefined, reading: Reading): Faults {
  const result: Faults = { files: new Set(), changes: [] };
  const cycles = cyclesOf(graph, anyEdge);
  if (cycles.length === 0) return result;
  const members = cycles.flatMap((cycle) => [...cycle]);
  const leading = leadingTo(graph, members);
  const matters = leadingTo(graph, [...members, ...[...graph.values()].filter(hasAwait)]);
  const cycleOf = new Map(cycles.flatMap((cycle) => [...cycle].map(({ file }) => [file.url, cycle] as const)));
  const cycleAt = ({ running }: Fault): unknown =>
    wayTo(running).reduce(
      (last, { to }) => cycleOf.get(to) ?? last,
      cycleOf.get(running.world.main?.vertex.file.url ?? ''),
    );
  const roots =
    entries?.flatMap((url) => graph.get(url) ?? []) ??
    distinctRoots(graph, possibleRoots(graph, cyclesOf(graph)), cycles, leading);
  /** For each place that is reported, the program that it was reported for. Others may stop there too. */
  const reported = new Map<string, Vertex | undefined>();
  let current: Vertex | undefined;
  const isKnown = (fault: Fault, at: Location): boolean =>
    fault.kind === 'order' || (reported.get(formatLocation(at)) ?? current) !== current;

  function report(fault: Fault, made: readonly Change[], rest: string, changes?: Change[], isError = true): void {
    const at = placeOf(graph, fault, made);
    if (isKnown(fault, at)) return;
    if (isError) reported.set(formatLocation(at), current);
    const message = `${describe(graph, fault)}, ${rest}`;
    const severity = isError ? 'error' : 'warning';
    reading.findings.add(at, 'ERR_IMPORTSPEC_CYCLE', message, severity, changes && editsOf(changes));
    if (isError) result.files.add(fault.running.vertex.file.url);
    result.changes.push(...(changes ?? []));
  }

  /** What a program may import later would fail then, but does not stop its start. */
  function playTheRest(world: World, made: readonly Change[]): void {
    const tried = new Set<string>();
    for (let before = -1; before < tried.size;) {
      before = tried.size;
      for (const entered of world.unloaded().filter(({ by }) => addIfNew(tried, by.to))) {
        const fault = world.play(entered.by.to, entered);
        const when = `when ${nameOf(entered.by.from)} loads ${shown(entered.by.to)}. That is not at start-up, but would fail.`;
        if (fault) report(fault, made, when, undefined, false);
      }
    }
  }

  for (const root of roots.filter(({ file }) => leading.has(file.url))) {
    current = root;
    const passed = new Set<string>();
    const keyOf = ({ vertex, name }: Fault): string => `${vertex.file.url}\0${name}`;
    const stage: Stage = {
      vertexAt: (url) => graph.get(url),
      matters: (url) => matters.has(url),
      isPassed: (fault) => passed.has(keyOf(fault)),
    };
    const adviser = new Adviser(graph, reading, stage, root.file.url);
    const made: Change[] = [];
    let outcome = adviser.play(made);
    for (; outcome?.fault && passed.size < MAX_UNMENDED; outcome = adviser.play(made)) {
      const { fault } = outcome;
      const changes = isKnown(fault, placeOf(graph, fault, made))
        ? undefined
        : adviser.advise(made, outcome, (next) => cycleAt(next) !== cycleAt(fault));
      report(fault, made, `when the program starts at ${nameOf(root)}. ${wordAdvice(fault, changes)}`, changes);
      if (changes?.length) made.push(...changes);
      else passed.add(keyOf(fault));
    }
    if (outcome && !outcome.fault) playTheRest(outcome.world, made);
  }
  return result;
}
