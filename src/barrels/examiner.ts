// Answers the questions about a file that its imports and exports do not, and notes what it has found.
import type { Finding, Gist, Remember, Topics } from '../model/index.js';
import { earlyImports, topLevelAwait } from '../syntax/index.js';
import { mayHaveAwait, mayHaveTopLevelAwait } from '../syntax/marks.js';
import { Verdicts } from './effects/verdicts.js';
import { Graph } from './graph.js';
import type { Vertex } from './vertex.js';

const workItOut: Remember = (_topic, _file, work) => work();

export class Examiner {
  /** By the file that was asked about. */
  readonly findings = new Map<Vertex, Gist['findings']>();
  readonly #graph: Graph;
  readonly #verdicts: Verdicts;
  readonly #remember: Remember;

  constructor(graph: Graph, remember: Remember = workItOut) {
    this.#graph = graph;
    this.#verdicts = new Verdicts(graph);
    this.#remember = remember;
  }

  #awaits(vertex: Vertex): boolean {
    if (vertex.kind !== 'module' || !mayHaveAwait(vertex.source)) return false;
    const topLevel = this.#graph.skimmed(vertex)?.text;
    if (topLevel !== undefined && !mayHaveTopLevelAwait(topLevel)) return false;
    const program = this.#graph.parse(vertex);
    return !program || topLevelAwait(program) !== undefined;
  }

  #earlyImports(vertex: Vertex): Topics['early'] {
    const program = this.#graph.parse(vertex);
    return program ? earlyImports(program).map(({ specifier, name }) => ({ specifier, name })) : [];
  }

  #find(topic: keyof Topics, vertex: Vertex): Finding<Topics[keyof Topics]> {
    if (topic === 'verdict') return this.#verdicts.of(vertex);
    return { answer: topic === 'awaits' ? this.#awaits(vertex) : this.#earlyImports(vertex), consulted: [] };
  }

  find<Topic extends keyof Topics>(topic: Topic, vertex: Vertex): Finding<Topics[Topic]> {
    const findings = this.findings.get(vertex) ?? {};
    this.findings.set(vertex, findings);
    const finding = findings[topic] ?? this.#remember(topic, vertex, () => this.#find(topic, vertex));
    Object.assign(findings, { [topic]: finding });
    return finding as Finding<Topics[Topic]>;
  }

  /** Whether a file has top-level await. */
  awaits(vertex: Vertex): boolean {
    return vertex.kind === 'module' && mayHaveAwait(vertex.source) && this.find('awaits', vertex).answer;
  }
}
