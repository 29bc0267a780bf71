import { quote } from '../../base/errors.js';
import type { Context } from '../../exports/types.js';
import { compare, formatLocation, locationOf, type Findings, type Location } from '../findings.js';
import { lazySpecifier } from '../lazy-specifier.js';
import { shown } from '../terminal.js';
import { findCycles, possibleRoots, shortestPath, waysIn, type Cycle } from './cycles.js';
import { EarlyUses, type EarlyUse } from './early-use.js';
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
const placeOf = ({ from, written }: Edge): Location => locationOf(from.file, written.offset);
const filesOn = (path: readonly Edge[] = []): string[] => path.map(({ from }) => nameOf(from));

function describe(graph: Graph, { vertex, use, name, home }: EarlyUse): string {
  const back = shortestPath(graph, vertex, home);
  const loop = [
    ...filesOn(shortestPath(graph, home, vertex)),
    ...(back ? filesOn(back) : [nameOf(vertex)]),
    nameOf(home),
  ];
  const through = name.split('.')[0] === use.name ? '' : `, through the call of ${quote(use.name)},`;
  return `${quote(name)} is used${through} before ${nameOf(home)} has initialised, in the cycle ${loop.join(' -> ')}`;
}

/** Lists the cycles of a graph, and adds the uses that come too early to the findings. */
export function reportCycles(
  context: Context,
  graph: Graph,
  entries: readonly string[] | undefined,
  findings: Findings,
): ReportedCycle[] {
  const cycles = findCycles(graph);
  const roots = entries?.flatMap((url) => graph.get(url) ?? []) ?? possibleRoots(graph, cycles);
  const ways = waysIn(graph, roots, cycles);
  const early = new EarlyUses(context, graph);
  const add = (fault: EarlyUse, rest: string): void =>
    findings.add(
      locationOf(fault.vertex.file, fault.use.offset),
      'ERR_IMPORTSPEC_CYCLE',
      describe(graph, fault) + rest,
    );
  const MOVE = 'Move the use into a function that runs later';

  for (const vertex of graph.values()) {
    const fault = early.ofLazyImport(vertex);
    if (fault) add(fault, `. ${MOVE}.`);
  }

  const reportCycle = (cycle: Cycle): ReportedCycle => {
    const members = [...cycle].toSorted((a, b) => compare(a.file.url, b.file.url));
    const reported = new Set<EarlyUse['use']>();
    const fixes = new Set<Edge>();
    for (const start of members) {
      const root = ways.get(start);
      if (!root) continue;
      for (const fault of early.inCycle(cycle, start)) {
        if (reported.has(fault.use)) continue;
        reported.add(fault.use);
        const fix = early.lazyFix(fault);
        for (const edge of fix) fixes.add(edge);
        const edits = fix.map(
          (edge) =>
            `${quote(lazySpecifier(edge.written.located?.specifier ?? edge.written.written))} at ${formatLocation(placeOf(edge))}`,
        );
        const wayOut = fix.length > 0 ? `Write ${edits.join(' and ')}` : `${MOVE}; no import can be made lazy`;
        add(fault, `, when the program starts at ${nameOf(root)}. ${wayOut}.`);
      }
    }
    const inside = (edge: Edge): boolean => edge.eager && cycle.has(graph.get(edge.to) as Vertex);
    const first = members[0] as Vertex;
    return {
      files: members.map(nameOf),
      loop: [...filesOn(shortestPath(graph, first, first, inside)), nameOf(first)],
      error: reported.size > 0,
      imports: members
        .flatMap(({ edges }) => edges.filter(inside))
        .map((edge) => ({
          ...placeOf(edge),
          to: shown(edge.to),
          specifier: edge.written.written,
          lazyFix: fixes.has(edge),
        })),
    };
  };
  return cycles.map(reportCycle).toSorted((a, b) => compare(a.files[0] ?? '', b.files[0] ?? ''));
}
