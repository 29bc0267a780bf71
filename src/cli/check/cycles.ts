// Searches of the import graph. All are iterative: a chain of imports can be deeper than the stack.
import type { Edge, Graph, Vertex } from './graph.js';

export type Cycle = ReadonlySet<Vertex>;

interface Visitor {
  /** Returns whether to go into the vertex. */
  enter(vertex: Vertex, from: Vertex | undefined): boolean;
  leave?(vertex: Vertex, from: Vertex | undefined): void;
}

const isEager = ({ eager }: Edge): boolean => eager;

/** Walks imports depth first, as Node does: `leave` is called in the order in which modules run. */
export function descend(graph: Graph, root: Vertex, { enter, leave }: Visitor, usable = isEager): void {
  const stack = enter(root, undefined) ? [{ vertex: root, next: 0 }] : [];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const edge = top.vertex.edges[top.next++];
    const vertex = edge && usable(edge) ? graph.get(edge.to) : undefined;
    if (vertex && enter(vertex, top.vertex)) stack.push({ vertex, next: 0 });
    if (edge) continue;
    stack.pop();
    leave?.(top.vertex, stack.at(-1)?.vertex);
  }
}

/** The groups of files that all lead to each other: strongly connected components, by Tarjan's method. */
export function findCycles(graph: Graph, usable = isEager): Cycle[] {
  const cycles: Cycle[] = [];
  const marks = new Map<Vertex, { index: number; low: number; open: boolean }>();
  const open: Vertex[] = [];
  const lower = (vertex: Vertex | undefined, to: number): void => {
    const mark = vertex && marks.get(vertex);
    if (mark) mark.low = Math.min(mark.low, to);
  };
  const visitor: Visitor = {
    enter(vertex, from) {
      const mark = marks.get(vertex);
      if (mark?.open) lower(from, mark.index);
      if (mark) return false;
      marks.set(vertex, { index: marks.size, low: marks.size, open: true });
      open.push(vertex);
      return true;
    },
    leave(vertex, from) {
      const { index = 0, low = 0 } = marks.get(vertex) ?? {};
      if (low < index) return lower(from, low);
      const members = open.splice(open.lastIndexOf(vertex));
      for (const member of members) Object.assign(marks.get(member) ?? {}, { open: false });
      if (members.length > 1 || vertex.edges.some((edge) => usable(edge) && edge.to === vertex.file.url)) {
        cycles.push(new Set(members));
      }
    },
  };
  for (const vertex of graph.values()) descend(graph, vertex, visitor, usable);
  return cycles;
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
    for (const { to } of edges) (importers.get(to) ?? importers.set(to, []).get(to))?.push(url);
  }
  const found = new Set([...targets].map(({ file }) => file.url));
  for (const url of found) for (const importer of importers.get(url) ?? []) found.add(importer);
  return found;
}

/** One root for each order in which the cycles are entered. Many tests may start one library in the same way. */
export function distinctRoots(
  graph: Graph,
  roots: readonly Vertex[],
  cycles: readonly Cycle[],
  matters: ReadonlySet<string>,
): Vertex[] {
  const cycleOf = new Map(cycles.flatMap((cycle) => [...cycle].map((vertex) => [vertex, cycle] as const)));
  const byWays = new Map<string, Vertex>();
  for (const root of roots) {
    const seen = new Set<Vertex>();
    const ways: string[] = [];
    const enter = (vertex: Vertex, from: Vertex | undefined): boolean => {
      const cycle = cycleOf.get(vertex);
      if (cycle && !(from && cycle.has(from)) && !seen.has(vertex)) ways.push(vertex.file.url);
      return seen.size < seen.add(vertex).size;
    };
    descend(graph, root, { enter }, ({ to, eager }) => matters.has(to) && (eager || ways.push(to) > 0));
    if (!byWays.has(ways.join())) byWays.set(ways.join(), root);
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
