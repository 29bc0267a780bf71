// Searches of the import graph. All are iterative: a chain of imports can be deeper than the stack.
import type { Edge, Graph, Vertex } from './graph.js';

export type Cycle = ReadonlySet<Vertex>;

interface Visitor {
  /** Returns whether to go into the vertex. */
  enter(vertex: Vertex, from: Vertex | undefined): boolean;
  leave?(vertex: Vertex, from: Vertex | undefined): void;
}

/** Walks eager imports depth first, as Node does: `leave` is called in the order in which modules run. */
export function descend(graph: Graph, root: Vertex, { enter, leave }: Visitor): void {
  const stack = enter(root, undefined) ? [{ vertex: root, next: 0 }] : [];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const edge = top.vertex.edges[top.next++];
    const vertex = edge?.eager ? graph.get(edge.to) : undefined;
    if (vertex && enter(vertex, top.vertex)) stack.push({ vertex, next: 0 });
    if (edge) continue;
    stack.pop();
    leave?.(top.vertex, stack.at(-1)?.vertex);
  }
}

/** The groups of files that all lead to each other: strongly connected components, by Tarjan's method. */
export function findCycles(graph: Graph): Cycle[] {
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
      if (members.length > 1 || shortestPath(graph, vertex, vertex, (edge) => edge.to === vertex.file.url)) {
        cycles.push(new Set(members));
      }
    },
  };
  for (const vertex of graph.values()) descend(graph, vertex, visitor);
  return cycles;
}

/** The fewest eager imports that lead from one file to another, or back to itself. */
export function shortestPath(
  graph: Graph,
  from: Vertex,
  to: Vertex,
  usable: (edge: Edge) => boolean = () => true,
): Edge[] | undefined {
  const reachedBy = new Map<Vertex, Edge | undefined>([[from, undefined]]);
  for (const vertex of reachedBy.keys()) {
    for (const edge of vertex.edges) {
      const next = edge.eager && usable(edge) ? graph.get(edge.to) : undefined;
      if (next && next !== to && !reachedBy.has(next)) reachedBy.set(next, edge);
      if (next !== to) continue;
      const path: Edge[] = [];
      for (let step: Edge | undefined = edge; step; step = reachedBy.get(step.from)) path.push(step);
      return path.toReversed();
    }
  }
  return undefined;
}

/**
 * The files by which each cycle is first entered, with the root that leads there. They decide the order in which
 * its files run. What is imported dynamically or lazily finds the files that led to it already done.
 */
export function waysIn(graph: Graph, roots: readonly Vertex[], cycles: readonly Cycle[]): Map<Vertex, Vertex> {
  const cycleOf = new Map(cycles.flatMap((cycle) => [...cycle].map((vertex) => [vertex, cycle] as const)));
  const ways = new Map<Vertex, Vertex>();
  for (const root of cycles.length > 0 ? roots : []) {
    const starts = new Map<Vertex, Array<Set<Vertex>>>([[root, []]]);
    for (const [start, done] of starts) {
      const loaded = new Set<Vertex>();
      const isLoaded = (vertex: Vertex): boolean => loaded.has(vertex) || done.some((set) => set.has(vertex));
      descend(graph, start, {
        enter(vertex, from) {
          if (isLoaded(vertex)) return false;
          const cycle = cycleOf.get(vertex);
          if (cycle && !(from && cycle.has(from)) && !ways.has(vertex)) ways.set(vertex, root);
          loaded.add(vertex);
          return true;
        },
      });
      for (const { edges } of loaded) {
        for (const { to } of edges) {
          const later = graph.get(to);
          if (later && !isLoaded(later) && !starts.has(later)) starts.set(later, [...done, loaded]);
        }
      }
    }
  }
  return ways;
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
