// Checks a package's claim that a file has no side effects against the file's source.
import type { Finding, Verdict } from '../../model/index.js';
import { declarationsOnly, isAssignedInFunction, type ImportedName } from '../../syntax/index.js';
import { mayBeAssignedTwice } from '../../syntax/marks.js';
import { Graph } from '../graph.js';
import type { Edge, Vertex } from '../vertex.js';
import { Effects } from './effects.js';
import { WORLD } from './values.js';

export const CHANGES_GLOBAL = 'it changes a global';

type Taken = ImportedName & { from: Vertex };

const mustRun = (effect: string): Verdict => ({ effect, touches: [] });

export class Verdicts {
  readonly #graph: Graph;
  readonly #effects: Effects;
  /** By a file's URL and a variable's name. */
  readonly #changeable = new Map<string, boolean>();

  constructor(graph: Graph) {
    this.#graph = graph;
    this.#effects = new Effects(graph);
  }

  of(vertex: Vertex): Finding<Verdict> {
    const consulted = new Set<string>();
    let answer: Verdict;
    try {
      answer = this.#judge(vertex, consulted);
    } catch (error) {
      // An expression is nested too deeply for the stack, or a function cannot be read.
      if (!(error instanceof RangeError)) throw error;
      answer = mustRun('it is too deep to follow');
    }
    consulted.delete(vertex.url);
    return { answer, consulted: [...consulted] };
  }

  /** `consulted` gets the URL of each file whose code is looked at. */
  #judge(vertex: Vertex, consulted: Set<string>): Verdict {
    const taken = vertex.edges.flatMap((edge) => this.#namesTaken(vertex, edge));
    // Node refuses to link such a file, and a program may count on that to find out what is installed.
    if (taken.some(({ from, name }) => !this.#graph.originOf(from, name))) {
      return mustRun('it imports a name that is not there');
    }
    const originsThatChange = (reads: ReadonlyArray<{ from: Vertex; name: string | null }>): string[] =>
      reads.flatMap(({ from, name }) => this.#changeableOrigin(from, name, consulted) ?? []);

    // Most files only declare things, which shows without a parser.
    const skimmed = this.#graph.skimmed(vertex);
    const declarations = skimmed && declarationsOnly(skimmed);
    if (declarations !== undefined) {
      return { touches: originsThatChange(taken.filter(({ local }) => declarations.includes(local))) };
    }

    const run = this.#effects.run(vertex);
    if (!run) return mustRun('it cannot be parsed');
    for (const url of run.consulted) consulted.add(url);
    if (run.changes.has(WORLD)) return mustRun(CHANGES_GLOBAL);
    const read = originsThatChange([...run.reads].flatMap(({ imported }) => imported ?? []));
    return { touches: [...new Set([...run.changes, ...read])].filter((url) => url !== vertex.url) };
  }

  #namesTaken(vertex: Vertex, edge: Edge): Taken[] {
    const from = edge.to;
    const clauses = this.#graph.clausesOf(vertex, edge).filter(({ keyword }) => keyword === 'import');
    return from ? clauses.flatMap(({ values }) => values.map((value) => ({ ...value, from }))) : [];
  }

  /** The file of an imported variable that is assigned again, which a file that ran later would find changed. */
  #changeableOrigin(from: Vertex, name: string | null, consulted: Set<string>): string | undefined {
    const { vertex, local } = this.#graph.originOf(from, name) ?? {};
    if (!vertex || !local || local === '*default*') return undefined;
    consulted.add(vertex.url);
    const key = `${vertex.url}\0${local}`;
    if (!this.#changeable.has(key)) {
      const program = mayBeAssignedTwice(vertex.source, local) ? this.#effects.consult(vertex)?.program : undefined;
      this.#changeable.set(key, program !== undefined && isAssignedInFunction(program, local));
    }
    return this.#changeable.get(key) ? vertex.url : undefined;
  }
}
