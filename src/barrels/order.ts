// The order in which Node runs modules, and the last check of a plan against it: rule 6 of rules.ts.
import { descend } from '../base/graph.js';
import { addIfNew } from '../base/collections.js';
import type { Edit } from '../model/index.js';
import { targetsOf, type Edge, type Vertex } from './vertex.js';

/** One import of a module as it will be linked. */
export interface Link {
  edge: Edge;
  to: Vertex;
  /** The generated module that takes the place of `to` for this import alone. */
  via?: Wired;
}

/** A module as Node will link it. */
export interface Wired {
  /** The file, or the barrel that this is a copy of. Other generated modules have none. */
  vertex: Vertex | undefined;
  /** Only a generated module has these. */
  statements?: string[];
  links: Link[];
  /** A generated module that is imported after the file's last line. */
  tail?: Wired;
  edits?: Edit[];
}

export interface NodesOrder {
  /** The files that are new to the program, in the order in which plain Node would run them. */
  order: Vertex[];
  /** For each of them, in the order in which Node comes to them, the file that it comes from. */
  parents: Map<Vertex, Vertex | undefined>;
}

export function nodesOrder(root: Vertex): NodesOrder {
  const order: Vertex[] = [];
  const parents = new Map<Vertex, Vertex | undefined>();
  descend(root, targetsOf, {
    enter(vertex, from) {
      if (vertex.fate !== 'new' || parents.has(vertex)) return false;
      parents.set(vertex, from);
      return true;
    },
    leave: (vertex) => order.push(vertex),
  });
  return { order, parents };
}

/** The files in the order in which they run, once the modules are connected as `modules` says. */
function wiredOrder(root: Wired, modules: ReadonlyMap<Vertex, Wired>): Vertex[] {
  const importsOf = ({ links, tail }: Wired): Wired[] => [
    ...links.flatMap(({ to, via }) => via ?? modules.get(to) ?? []),
    ...(tail ? [tail] : []),
  ];
  const order: Vertex[] = [];
  const seen = new Set<Wired>();
  descend(root, importsOf, {
    enter: (module) => addIfNew(seen, module),
    leave({ vertex }) {
      if (vertex) order.push(vertex);
    },
  });
  return order;
}

/** Whether the new files that run as they are written come in the order that plain Node would give them. */
export function keepsOrder(root: Vertex, modules: ReadonlyMap<Vertex, Wired>, whole: ReadonlySet<Vertex>): boolean {
  const matters = (vertex: Vertex): boolean => vertex.fate === 'new' && vertex.kind !== 'data' && whole.has(vertex);
  const expected = nodesOrder(root).order.filter(matters);
  const actual = wiredOrder(modules.get(root) as Wired, modules).filter(matters);
  return actual.length === expected.length && actual.every((vertex, index) => vertex === expected[index]);
}
