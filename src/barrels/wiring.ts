// Connects the modules that run so that they keep Node's order, and writes the copies of barrels.
import { append } from '../base/collections.js';
import { exportName, literal, moduleRequest } from '../base/quoting.js';
import type { Module } from '../model/index.js';
import { Choice, type Copy } from './choice.js';
import { Graph } from './graph.js';
import { nodesOrder, type NodesOrder, type Wired } from './order.js';
import { targetsOf, type Edge, type Vertex } from './vertex.js';

export type Generated = Wired & { statements: string[] };

/** The specifier by which a generated module imports a file that is resolved already. */
export type NameFile = (vertex: Vertex) => string;

/** Beyond this many, a copy imports only the files that it is the first to reach. */
const MOST_SHARED = 16;

/** Adds an import of a file for its effects alone. */
export function addImport({ statements, links }: Generated, to: Vertex, name: NameFile): void {
  // JSON and built-ins have no effect, so they can wait for the file that needs them.
  if (to.kind === 'data') return;
  const specifier = name(to);
  statements.push(`import ${literal(specifier)};`);
  links.push({ edge: { specifier, attributes: {}, entries: [], index: links.length, to }, to });
}

/**
 * A file may run although Node first reaches it through left-out files. It then has to be imported where those began.
 * This gives such files by the first left-out file on the way to them.
 */
function orphansOf(choice: Choice, { parents }: NodesOrder): Map<Vertex, Vertex[]> {
  const orphans = new Map<Vertex, Vertex[]>();
  const firstLeftOut = new Map<Vertex | undefined, Vertex>();
  for (const [vertex, parent] of parents) {
    const first = firstLeftOut.get(parent);
    if (!choice.runs(vertex)) firstLeftOut.set(vertex, first ?? vertex);
    else if (first) append(orphans, first, vertex);
  }
  return orphans;
}

/** For each left-out file, the files below it that run for their own sake. */
function effectsBelow(choice: Choice, { order }: NodesOrder): Map<Vertex, Vertex[]> {
  const below = new Map<Vertex, Vertex[]>();
  if (choice.reasons.size === 0) return below;
  for (const vertex of order) {
    if (choice.runs(vertex)) continue;
    const found = new Set(targetsOf(vertex).flatMap((to) => below.get(to) ?? (choice.reasons.has(to) ? [to] : [])));
    below.set(vertex, found.size > MOST_SHARED ? [] : [...found]);
  }
  return below;
}

/** By a specifier of the barrel, what its copy has between `export` and `from`. */
function reexportsOf({ forwards, stars }: Module, { names, used }: Copy): Map<string, string[]> {
  const reexports = new Map<string, string[]>();
  for (const as of names) {
    const forward = forwards.get(as);
    if (!forward) continue;
    const { request, name } = forward;
    const what = name === null ? `* as ${exportName(as)}` : `{ ${exportName(name)} as ${exportName(as)} }`;
    append(reexports, request.specifier, what);
  }
  const usedSpecifiers = new Set([...used].map(({ specifier }) => specifier));
  for (const { specifier } of stars) {
    if (usedSpecifiers.delete(specifier)) append(reexports, specifier, '*');
  }
  return reexports;
}

export interface Wiring {
  graph: Graph;
  choice: Choice;
  name: NameFile;
}

/** `inPlaceOf` gives the files that have to be imported where the barrel imports one that is left out. */
function copyOf({ graph, choice, name }: Wiring, barrel: Vertex, inPlaceOf: (to: Vertex) => Vertex[]): Generated {
  const copy = choice.copies.get(barrel) as Copy;
  const reexports = reexportsOf(graph.exportsOf(barrel) as Module, copy);
  const wired: Generated = { vertex: barrel, statements: [], links: [] };
  // Node would have run a barrel that is not new long ago, and catch-up.ts keeps the order of its files.
  const edges: Edge[] = barrel.fate === 'new' ? barrel.edges : [...copy.used].toSorted((a, b) => a.index - b.index);
  const imported = new Set<Vertex>();
  for (const edge of edges) {
    const to = edge.to as Vertex;
    if (!choice.runs(to)) {
      for (const file of inPlaceOf(to)) {
        if (!imported.has(file)) addImport(wired, file, name);
        imported.add(file);
      }
      continue;
    }
    const from = moduleRequest(edge.specifier, edge.attributes);
    const statements = reexports.get(edge.specifier)?.map((what) => `export ${what} from ${from};`);
    wired.statements.push(...(statements ?? [`import ${from};`]));
    wired.links.push({ edge, to });
  }
  return wired;
}

/**
 * The modules that run, by the file that each is or stands for. With `isThorough`, the order also holds for most other
 * ways in, as when a `require` cuts across the graph.
 */
export function connect(wiring: Wiring, root: Vertex, isThorough: boolean): Map<Vertex, Wired> {
  const { choice } = wiring;
  const byNode = nodesOrder(root);
  const orphans = orphansOf(choice, byNode);
  const shared = isThorough ? effectsBelow(choice, byNode) : new Map<Vertex, Vertex[]>();
  const modules = new Map<Vertex, Wired>();
  for (const vertex of choice.whole) {
    modules.set(vertex, { vertex, links: vertex.edges.flatMap((edge) => (edge.to ? [{ edge, to: edge.to }] : [])) });
  }
  for (const barrel of choice.copies.keys()) {
    const inPlaceOf = (to: Vertex): Vertex[] => {
      const isFirstWayThere = byNode.parents.get(to) === barrel;
      return [...(isFirstWayThere ? (orphans.get(to) ?? []) : []), ...(shared.get(to) ?? [])];
    };
    modules.set(barrel, copyOf(wiring, barrel, inPlaceOf));
  }
  return modules;
}
