import { compare, locationOf, type Location } from '../findings.js';
import { shown } from '../terminal.js';
import { cyclesOf, shortestPath, type Cycle } from './cycles.js';
import type { Faults } from './faults.js';
import type { Edge, Graph, Vertex } from './graph.js';

export interface ReportedEdge extends Location {
  to: string;
  specifier: string;
  /** Making this import lazy mends an error. */
  lazyFix: boolean;
}

export interface ReportedCycle {
  files: string[];
  /** One shortest way round, with the first file again at the end. */
  loop: string[];
  /** A binding in it is used before it is initialised. */
  error: boolean;
  imports: ReportedEdge[];
}

const nameOf = ({ file }: Vertex): string => shown(file.url);

/** Lists the cycles of a graph: the groups of files that each load the others as they start. */
export function reportCycles(graph: Graph, { files, changes, alternatives }: Faults): ReportedCycle[] {
  const madeLazy = new Set([...changes, ...alternatives].filter(({ kind }) => kind === 'lazy').map(({ use }) => use));
  const reportCycle = (cycle: Cycle): ReportedCycle => {
    const members = [...cycle].toSorted((a, b) => compare(a.file.url, b.file.url));
    const inside = (edge: Edge): boolean => edge.eager && cycle.has(graph.get(edge.to) as Vertex);
    const first = members[0] as Vertex;
    return {
      files: members.map(nameOf),
      loop: [...(shortestPath(graph, first, first, inside) ?? []).map(({ from }) => nameOf(from)), nameOf(first)],
      error: members.some(({ file }) => files.has(file.url)),
      imports: members
        .flatMap(({ edges }) => edges.filter(inside))
        .map(({ from, to, written }) => ({
          ...locationOf(from.file, written.offset),
          to: shown(to),
          specifier: written.written,
          lazyFix: madeLazy.has(written),
        })),
    };
  };
  return cyclesOf(graph)
    .map(reportCycle)
    .toSorted((a, b) => compare(a.files[0] ?? '', b.files[0] ?? ''));
}
