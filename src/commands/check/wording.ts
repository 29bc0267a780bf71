// Words a fault of a cycle, and the advice for it.
import { quote } from '../../base/errors.js';
import { formatLocation, locationOf } from '../findings.js';
import { count, shown } from '../terminal.js';
import type { Advice } from './advice.js';
import type { Change } from './changes.js';
import { shortestPath } from './cycles.js';
import type { Graph, Vertex } from './graph.js';
import type { Fault } from './simulate/values.js';

/** Past this many edits in a message, more help nobody. */
const MAX_LINES = 25;

const anyEdge = (): boolean => true;
export const nameOf = ({ file }: Vertex): string => shown(file.url);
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

export function describeFault(graph: Graph, fault: Fault): string {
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

function sentencesFor(changes: readonly Change[]): string[] {
  const steps = changes.flatMap(({ vertex, steps: own }) =>
    own.map(({ say, start }) => say(formatLocation(locationOf(vertex.file, start)))),
  );
  return steps.filter(Boolean);
}

function wordNoCure({ kind, name }: Fault, { unsafe }: Advice): string {
  const byHand =
    kind === 'deadlock' ? 'Do not await it while the file loads' : 'Move the use into a function that runs later';
  if (!unsafe) return `${byHand}${kind === 'early' ? '; no import can be made lazy' : ''}.`;
  const [first, second] = sentencesFor(unsafe.changes);
  const edit = second === undefined ? first : `${first} and more`;
  const use = kind === 'deadlock' ? byHand : `Move this use of ${quote(name)} into a function that runs later`;
  return `No edit is safe: if you ${edit}, ${unsafe.reason}. ${use}.`;
}

export function wordAdvice(fault: Fault, advice: Advice): string {
  const { changes, alternative } = advice;
  if (!changes) return wordNoCure(fault, advice);
  const [first = '', second, ...more] = sentencesFor(changes);
  if (changes.length === 1 && changes[0]?.kind === 'first') {
    const lazy = alternative ? ` With the loader, you could instead ${sentencesFor([alternative])[0]}.` : '';
    return `${capitalised(first)}, so that the cycle is entered by a way that works.${lazy}`;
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
