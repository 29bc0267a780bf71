// Searches of the import graph.
import { addIfNew, append } from '../../base/collections.js';
import { descend, findCycles } from '../../base/graph.js';
import type { Edge, Graph, Vertex } from './graph.js';
import { hasAwait } from './simulate/links.js';

export type Cycle = ReadonlySet<Vertex>;

const isEager = ({ eager }: Edge): boolean => eager;
const targetsIn =
  (graph: Graph, usable: typeof isEager) =>
  (vertex: Vertex): Vertex[] =>
    vertex.edges.flatMap((edge) => (usable(edge) && graph.get(edge.to)) || []);

/** The groups of files that all lead to each other. */
export function cyclesOf(graph: Graph, usable = isEager): Cycle[] {
  return findCycles(graph.values(), targetsIn(graph, usable)).map((members) => new Set(members));
}

/** The fewest imports that lead from one file to another, or back to itself. */
export function shortestPath(graph: Graph, from: Vertex, to: Vertex, usable = isEager): Edge[] | undefined {
  const reachedBy = new Map<Vertex, Edge | undefined>([[from, undefined]]);
  for (const vertex of reachedBy.keys()) {
    for (const edge of vertex.edges) {
      const next = usable(edge) ? graph.get(edge.to) : undefined;
      if (next && next !== to && !reachedBy.has(next)) reachedBy.set(next, edge);
      if (next !== to) continue;
      const path: Edge[] = [];
      for (let step: Edge | undefined = edge; step; step = reachedBy.get(step.from)) path.push(step);
      return path.toReversed();
    }
  }
  return undefined;
}

/** The URLs of some files, and of all that lead to one of them by any import. */
export function leadingTo(graph: Graph, targets: Iterable<Vertex>): Set<string> {
  const importers = new Map<string, string[]>();
  for (const [url, { edges }] of graph) {
    for (const { to } of edges) append(importers, to, url);
  }
  const found = new Set([...targets].map(({ file }) => file.url));
  for (const url of found) for (const importer of importers.get(url) ?? []) found.add(importer);
  return found;
}

export interface Mattering {
  /** The cycles by any kind of import. */
  cycles: Cycle[];
  /** The URLs of the files that lead to one. */
  leading: Set<string>;
  /** Those, and the files that lead to a top-level await. It matters to a play when such a file runs. */
  matters: Set<string>;
}

export function mattering(graph: Graph): Mattering {
  const cycles = cyclesOf(graph, () => true);
  const members = cycles.flatMap((cycle) => [...cycle]);
  const awaiting = cycles.length > 0 ? [...graph.values()].filter(hasAwait) : [];
  return { cycles, leading: leadingTo(graph, members), matters: leadingTo(graph, [...members, ...awaiting]) };
}

/** One root for each order in which the cycles are entered. Many tests may start one library in the same way. */
export function distinctRoots(...args: Parameters<typeof groupRoots>): Vertex[] {
  return groupRoots(...args).map(([first]) => first as Vertex);
}

/** The roots, in groups that enter the cycles in the same order. */
export function groupRoots(
  graph: Graph,
  roots: readonly Vertex[],
  cycles: readonly Cycle[],
  matters: ReadonlySet<string>,
): Vertex[][] {
  const cycleOf = new Map(cycles.flatMap((cycle) => [...cycle].map((vertex) => [vertex, cycle] as const)));
  const byWays = new Map<string, Vertex[]>();
  for (const root of roots) {
    const seen = new Set<Vertex>();
    const ways: string[] = [];
    const enter = (vertex: Vertex, from: Vertex | undefined): boolean => {
      const cycle = cycleOf.get(vertex);
      if (cycle && !(from && cycle.has(from)) && !seen.has(vertex)) ways.push(vertex.file.url);
      return addIfNew(seen, vertex);
    };
    descend(
      root,
      targetsIn(graph, ({ to, eager }) => matters.has(to) && (eager || ways.push(to) > 0)),
      { enter },
    );
    append(byWays, ways.join(), root);
  }
  return [...byWays.values()];
}

/** The files that a program could start from: those that no other imports, and those of cycles that none imports. */
export function possibleRoots(graph: Graph, cycles: readonly Cycle[]): Vertex[] {
  const cycleOf = new Map(cycles.flatMap((cycle) => [...cycle].map(({ file }) => [file.url, cycle] as const)));
  const imported = new Set<string | Cycle>();
  for (const vertex of graph.values()) {
    for (const { to } of vertex.edges) if (!cycleOf.get(to)?.has(vertex)) imported.add(cycleOf.get(to) ?? to);
  }
  return [...graph].filter(([url]) => !imported.has(cycleOf.get(url) ?? url)).map(([, vertex]) => vertex);
}
