// A later `import()` may need files that an earlier plan has left out. Node would have run those before any file that is
// new now, so a generated module imports them in Node's order, and that module is made to run first.
import { descend, findCycles } from '../base/graph.js';
import { exportName, literal } from '../base/quoting.js';
import { addIfNew } from '../base/collections.js';
import type { Edit, History, StaticImport } from '../model/index.js';
import { wantedBy } from '../syntax/index.js';
import { nodesOrder, type Link, type Wired } from './order.js';
import type { Vertex } from './vertex.js';
import { addImport, type Generated, type Wiring } from './wiring.js';

export interface CatchUp extends Wiring {
  history: History;
  modules: ReadonlyMap<Vertex, Wired>;
  root: Vertex;
  /** False for a root that has to stay as it is written. */
  mayEditRoot: boolean;
}

const isLate = ({ fate }: Vertex): boolean => fate === 'left out';

export function inOrderOfRank(history: History, vertices: readonly Vertex[]): Vertex[] {
  return vertices.toSorted((a, b) => history.rankOf(a.url) - history.rankOf(b.url));
}

/** The late files that have to be imported ahead of the root's own imports, in order. */
function lateFiles({ history, modules, root }: CatchUp): Vertex[] {
  const lateBelow = (vertex: Vertex): Vertex[] =>
    modules
      .get(vertex)
      ?.links.map(({ to }) => to)
      .filter(isLate) ?? [];
  const late = new Set(inOrderOfRank(history, [...modules.keys()].filter(isLate)));
  // Node enters a cycle by the member that finishes last, which then brings the others.
  for (const cycle of findCycles([...late], lateBelow)) {
    for (const member of inOrderOfRank(history, cycle).slice(0, -1)) late.delete(member);
  }
  if (!isLate(root)) return [...late];
  // A root that is late itself has a place in that order, and only what it needs from before that place can come first.
  const needed = new Set<Vertex>();
  descend(root, lateBelow, {
    enter: (vertex) => addIfNew(needed, vertex),
  });
  return [...late].filter((vertex) => needed.has(vertex) && history.rankOf(vertex.url) < history.rankOf(root.url));
}

interface NamedImport {
  name: string;
  edit: Edit;
}

/** Turns `import * as name` into `import {name}`, so that a module in between can hand on the very namespace. */
function asNamedImport(source: string, entry: StaticImport, taken: readonly string[]): NamedImport | undefined {
  const { importStart: start, importEnd } = entry;
  const [written, name = ''] = /^import *\* *as +([\w$]+)(?= +from\b)/.exec(source.slice(start, importEnd)) ?? [];
  if (written === undefined || taken.includes(name)) return undefined;
  return { name, edit: { start, end: start + written.length, text: `import{${name}}`.padEnd(written.length) } };
}

/** Leads one of the root's imports through the list, which then hands on what it takes. False where the list cannot. */
function leadThrough(list: Generated, link: Link, { graph, name, modules, root, mayEditRoot }: CatchUp): boolean {
  const { edge, to } = link;
  if (Object.keys(edge.attributes).length > 0) return false;
  const clauses = graph.clausesOf(root, edge);
  const hasStar = clauses.some(({ star }) => star);
  const { names } = wantedBy(clauses.filter(({ namespace }) => namespace === undefined));
  const namespaces: NamedImport[] = [];
  for (const [index, { namespace }] of clauses.entries()) {
    if (namespace === undefined) continue;
    const mayEdit = mayEditRoot && root.url.startsWith('file:') && !hasStar;
    const named = mayEdit ? asNamedImport(root.source, edge.entries[index] as StaticImport, names) : undefined;
    if (!named) return false;
    namespaces.push(named);
  }
  const from = literal(name(to));
  addImport(list, to, name);
  list.statements.push(`export { ${names.map(exportName).join(', ')} } from ${from};`);
  if (hasStar) list.statements.push(`export * from ${from};`);
  for (const namespace of namespaces) list.statements.push(`export * as ${namespace.name} from ${from};`);
  (modules.get(root) as Wired).edits = namespaces.map(({ edit }) => edit);
  link.via = list;
  return true;
}

export function catchUp(parts: CatchUp): void {
  const { choice, name, modules, root, mayEditRoot } = parts;
  const list: Generated = { vertex: undefined, statements: [], links: [] };
  for (const vertex of lateFiles(parts)) addImport(list, vertex, name);
  if (list.links.length === 0) return;
  const firstImport = modules.get(root)?.links.find(({ to }) => to.fate !== 'loaded');
  if (firstImport && leadThrough(list, firstImport, parts)) return;
  // The next best place is the end of the new file that runs first, since imports run before a file's own code.
  const earliest = nodesOrder(root).order.find((vertex) => vertex.kind === 'module' && choice.whole.has(vertex));
  if (earliest && (earliest !== root || mayEditRoot)) (modules.get(earliest) as Wired).tail = list;
}
