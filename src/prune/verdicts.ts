// Checks a package's claim that a file has no side effects against the file's source.
import type { Verdict } from '../model/index.js';
import { declarationsOnly, isAssignedInFunction, type ImportedName } from '../syntax/index.js';
import { mayBeAssignedTwice } from '../syntax/marks.js';
import { Effects } from './effects.js';
import { Graph, type Edge, type Vertex } from './graph.js';
import { WORLD } from './values.js';

export const CHANGES_GLOBAL = 'it changes a global';

export class Verdicts {
  readonly #graph: Graph;
  readonly #effects: Effects;
  /** By a file's URL and a variable's name. */
  readonly #changeable = new Map<string, boolean>();

  constructor(graph: Graph) {
    this.#graph = graph;
    this.#effects = new Effects(graph);
  }

  of(vertex: Vertex): Verdict {
    try {
      const taken = vertex.edges.flatMap((edge) => this.#namesTaken(vertex, edge));
      // Node refuses to link such a file, and a program may count on that to find out what is installed.
      if (taken.some(({ from, name }) => !this.#graph.originOf(from, name)))
        return { effect: 'it imports a name that is not there', touches: [] };
      // Most files only declare things, which shows without a parser.
      const skimmed = this.#graph.skimmed(vertex);
      const declarations = skimmed && declarationsOnly(skimmed);
      if (declarations !== undefined) {
        const used = taken.filter(({ local }) => declarations.includes(local));
        return { touches: used.flatMap(({ from, name }) => this.#changeableOrigin(from, name) ?? []) };
      }
      const run = this.#effects.run(vertex);
      if (!run) return { effect: 'it cannot be parsed', touches: [] };
      if (run.changes.has(WORLD)) return { effect: CHANGES_GLOBAL, touches: [] };
      const read = [...run.reads].flatMap(
        ({ imported }) => (imported && this.#changeableOrigin(imported.from, imported.name)) ?? [],
      );
      return { touches: [...new Set([...run.changes, ...read])].filter((url) => url !== vertex.url) };
    } catch (error) {
      // An expression is nested too deeply for the stack, or a function cannot be read.
      if (error instanceof RangeError) return { effect: 'it is too deep to follow', touches: [] };
      throw error;
    }
  }

  #namesTaken(vertex: Vertex, edge: Edge): Array<ImportedName & { from: Vertex }> {
    const from = edge.to;
    const clauses = this.#graph.clausesOf(vertex, edge).filter(({ keyword }) => keyword === 'import');
    return from ? clauses.flatMap(({ values }) => values.map((value) => ({ ...value, from }))) : [];
  }

  /** The file of an imported variable that is assigned again, which a file that ran later would find changed. */
  #changeableOrigin(from: Vertex, name: string | null): string | undefined {
    const { vertex, local } = this.#graph.originOf(from, name) ?? {};
    if (!vertex || !local || local === '*default*') return undefined;
    const key = `${vertex.url}\0${local}`;
    if (!this.#changeable.has(key)) {
      const program = mayBeAssignedTwice(vertex.source, local) ? this.#effects.run(vertex, true)?.program : undefined;
      this.#changeable.set(key, program !== undefined && isAssignedInFunction(program, local));
    }
    return this.#changeable.get(key) ? vertex.url : undefined;
  }
}
