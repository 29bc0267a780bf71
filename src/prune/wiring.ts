// Connects the modules that run so that they keep Node's order, and writes the copies of barrels.
import { descend, findCycles } from '../base/graph.js';
import { exportName, literal, moduleRequest } from '../base/quoting.js';
import type { Edit, Module, StaticImport } from '../model/index.js';
import { wantedBy } from '../syntax/index.js';
import { Choice, type Copy } from './choose.js';
import { Graph, targetsOf, type Edge, type Vertex } from './graph.js';

/** A module as Node will link it. */
export interface Wired {
  vertex: Vertex | undefined;
  /** Only a generated module has these, each with the module that it imports. */
  statements?: string[];
  imports: Array<{ edge?: Edge; to: Vertex; via?: Wired }>;
  /** A generated module that is imported after the file's last line. */
  tail?: Wired;
  edits?: Edit[];
}

/** Beyond this many, a copy imports only the files that it is the first to reach. */
const MOST_SHARED = 16;

/** The files that have not been through Node yet, in the order in which it would run them, each with the file that it is reached from. */
export function nodesOrder(root: Vertex): { order: Vertex[]; parents: Map<Vertex, Vertex | undefined> } {
  const order: Vertex[] = [];
  const parents = new Map<Vertex, Vertex | undefined>();
  descend(root, targetsOf, {
    enter: (vertex, from) => vertex.fate === undefined && !parents.has(vertex) && Boolean(parents.set(vertex, from)),
    leave: (vertex) => order.push(vertex),
  });
  return { order, parents };
}

/** Turns `import * as name` into `import {name}`, so that a module in between can hand on the very namespace. */
function asNamedImport(
  source: string,
  entry: StaticImport | undefined,
  taken: readonly string[],
): { name: string; edit: Edit } | undefined {
  const start = entry?.importStart ?? 0;
  const [written, name = ''] =
    /^import *\* *as +([\w$]+)(?= +from\b)/.exec(source.slice(start, entry?.importEnd)) ?? [];
  if (written === undefined || taken.includes(name)) return undefined;
  return { name, edit: { start, end: start + written.length, text: `import{${name}}`.padEnd(written.length) } };
}

export class Wiring {
  readonly modules = new Map<Vertex, Wired>();
  readonly #graph: Graph;
  readonly #choice: Choice;
  readonly #name: (vertex: Vertex) => string;

  constructor(graph: Graph, choice: Choice, name: (vertex: Vertex) => string) {
    this.#graph = graph;
    this.#choice = choice;
    this.#name = name;
  }

  /** With `isThorough`, the order also holds for most other ways in, as when a `require` cuts across the graph. */
  connect(root: Vertex, mayEditRoot: boolean, isThorough: boolean): void {
    const { whole, copies } = this.#choice;
    const { order, parents } = nodesOrder(root);
    // A file that runs, and that Node first reaches through left-out ones, is imported where those began.
    const orphans = new Map<Vertex, Vertex[]>();
    const tops = new Map<Vertex | undefined, Vertex>();
    for (const [vertex, parent] of parents) {
      const top = tops.get(parent);
      if (!this.#choice.runs(vertex)) tops.set(vertex, top ?? vertex);
      else if (top) (orphans.get(top) ?? orphans.set(top, []).get(top))?.push(vertex);
    }
    const shared = isThorough ? this.#effectsBelow(order) : new Map<Vertex, Vertex[]>();
    this.modules.clear();
    for (const vertex of whole)
      this.modules.set(vertex, {
        vertex,
        imports: vertex.edges.flatMap((edge) => (edge.to ? { edge, to: edge.to } : [])),
      });
    for (const [barrel, copy] of copies) {
      const behind = (to: Vertex): Vertex[] => [
        ...((parents.get(to) === barrel && orphans.get(to)) || []),
        ...(shared.get(to) ?? []),
      ];
      this.modules.set(barrel, this.#copyOf(barrel, copy, behind));
    }
    this.#catchUp(root, order, mayEditRoot);
  }

  /** For each left-out file, the files below it that run for their own sake. */
  #effectsBelow(order: readonly Vertex[]): Map<Vertex, Vertex[]> {
    const below = new Map<Vertex, Vertex[]>();
    for (const vertex of this.#choice.reasons.size > 0 ? order : []) {
      if (this.#choice.runs(vertex)) continue;
      const found = new Set(
        targetsOf(vertex).flatMap((to) => below.get(to) ?? (this.#choice.reasons.has(to) ? [to] : [])),
      );
      below.set(vertex, found.size > MOST_SHARED ? [] : [...found]);
    }
    return below;
  }

  #copyOf(barrel: Vertex, { names, used }: Copy, behind: (to: Vertex) => Vertex[]): Wired {
    const { forwards, stars } = this.#graph.exportsOf(barrel) as Module;
    const exported = new Map<string, string[]>();
    for (const as of names) {
      const { request, name } = forwards.get(as) ?? {};
      const what = name === null ? `* as ${exportName(as)}` : `{ ${exportName(name ?? '')} as ${exportName(as)} }`;
      if (request) exported.set(request.specifier, [...(exported.get(request.specifier) ?? []), what]);
    }
    const starred = new Set(stars.map(({ specifier }) => specifier));
    const wired = { vertex: barrel, statements: [] as string[], imports: [] as Wired['imports'] };
    const imported = new Set<Vertex>();
    for (const edge of barrel.edges) {
      const to = edge.to as Vertex;
      if (!this.#choice.runs(to)) {
        for (const file of behind(to)) if (imported.size < imported.add(file).size) this.#import(wired, file);
        continue;
      }
      // The list of files that catch up keeps the order of a barrel that Node ran earlier.
      if (barrel.fate !== undefined && !used.has(edge)) continue;
      const from = moduleRequest(edge.specifier, edge.attributes);
      const whats = [
        ...(exported.get(edge.specifier) ?? []),
        ...(used.has(edge) && starred.has(edge.specifier) ? ['*'] : []),
      ];
      wired.statements.push(
        ...(whats.length > 0 ? whats.map((what) => `export ${what} from ${from};`) : [`import ${from};`]),
      );
      wired.imports.push({ edge, to });
    }
    return wired;
  }

  #import({ statements, imports }: Wired, to: Vertex): void {
    // JSON and built-ins have no effect, so they can wait for the file that needs them.
    if (to.kind === 'data') return;
    const specifier = this.#name(to);
    statements?.push(`import ${literal(specifier)};`);
    imports.push({ edge: { specifier, attributes: {}, entries: [], to }, to });
  }

  /** Node ran the files that were left out before any that is new, so those that are needed now come first, in its order. */
  #catchUp(root: Vertex, order: readonly Vertex[], mayEditRoot: boolean): void {
    const rankOf = ({ fate }: Vertex): number => fate as number;
    const lateBelow = (vertex: Vertex): Vertex[] =>
      this.modules
        .get(vertex)
        ?.imports.map(({ to }) => to)
        .filter(({ fate }) => typeof fate === 'number') ?? [];
    const late = new Set(
      [...this.modules.keys()].filter(({ fate }) => typeof fate === 'number').toSorted((a, b) => rankOf(a) - rankOf(b)),
    );
    // A cycle is entered by the member that finishes last, and what imports the root has to come after it.
    for (const cycle of findCycles([...late], lateBelow))
      for (const member of cycle.toSorted((a, b) => rankOf(b) - rankOf(a)).slice(1)) late.delete(member);
    const after = root.fate === undefined ? Infinity : rankOf(root);
    const needed = new Set<Vertex>();
    if (root.fate !== undefined) descend(root, lateBelow, { enter: (vertex) => needed.size < needed.add(vertex).size });
    const first: Wired = { vertex: undefined, statements: [], imports: [] };
    for (const vertex of late)
      if (root.fate === undefined || (rankOf(vertex) < after && needed.has(vertex))) this.#import(first, vertex);
    if (first.imports.length === 0) return;

    // The root's first import is led through the list, where that can pass on all that it takes.
    const entry = this.modules.get(root)?.imports.find(({ to }) => to.fate !== 'loaded') as Required<
      Wired['imports'][number]
    >;
    const clauses = this.#graph.clausesOf(root, entry.edge);
    const names = wantedBy(clauses.filter(({ namespace }) => namespace === undefined)).names;
    const spaces = clauses.flatMap(({ namespace }, at) =>
      namespace === undefined
        ? []
        : [
            mayEditRoot && root.url.startsWith('file:') && !clauses.some(({ star }) => star)
              ? asNamedImport(root.source, entry.edge.entries[at], names)
              : undefined,
          ],
    );
    if (spaces.every((space) => space !== undefined) && Object.keys(entry.edge.attributes).length === 0) {
      const from = literal(this.#name(entry.to));
      this.#import(first, entry.to);
      first.statements?.push(
        `export { ${names.map(exportName).join(', ')} } from ${from};`,
        ...(clauses.some(({ star }) => star) ? [`export * from ${from};`] : []),
        ...spaces.map(({ name }) => `export * as ${name} from ${from};`),
      );
      (this.modules.get(root) as Wired).edits = spaces.map(({ edit }) => edit);
      entry.via = first;
      return;
    }
    const earliest = order.find((vertex) => vertex.kind === 'module' && this.#choice.whole.has(vertex));
    if (earliest && (earliest !== root || mayEditRoot)) (this.modules.get(earliest) as Wired).tail = first;
  }

  /** Plays the wiring through, and tells whether the new files that run come in Node's order. */
  keepsOrder(root: Vertex): boolean {
    const matters = (vertex: Vertex | undefined): boolean =>
      vertex !== undefined && vertex.fate === undefined && vertex.kind !== 'data' && this.#choice.whole.has(vertex);
    const expected = nodesOrder(root).order.filter(matters);
    const seen = new Set<Wired>();
    let [next, isSame] = [0, true];
    const importsOf = ({ imports, tail }: Wired): Wired[] => [
      ...imports.flatMap(({ to, via }) => via ?? this.modules.get(to) ?? []),
      ...(tail ? [tail] : []),
    ];
    descend(this.modules.get(root) as Wired, importsOf, {
      enter: (module) => seen.size < seen.add(module).size,
      leave: ({ vertex }) => (isSame &&= !matters(vertex) || vertex === expected[next++]),
    });
    return isSame && next === expected.length;
  }
}
