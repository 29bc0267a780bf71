// Plays through the order in which Node runs the files of a cycle, to find bindings that are used too early.
import type { Node } from '../../exports/ast.js';
import { topLevelAwait } from '../../exports/scope.js';
import type { Context } from '../../exports/types.js';
import { Bindings, type Meaning } from './bindings.js';
import { descend, shortestPath, type Cycle } from './cycles.js';
import { usesAtTopLevel, usesInCall, type Use } from './eager-uses.js';
import type { Edge, Graph, Vertex } from './graph.js';

export interface EarlyUse {
  /** The file that is running, and the use at its top level that leads to the fault. */
  vertex: Vertex;
  use: Use;
  /** The binding that is not ready: the same, or one that a called function uses. */
  name: string;
  home: Vertex;
}

interface Reached {
  use: Use;
  name: string;
  meaning: Meaning;
}

const nameOf = ({ name, member }: Use): string => (member === undefined ? name : `${name}.${member}`);

export class EarlyUses {
  readonly #graph: Graph;
  readonly #bindings: Bindings;
  readonly #reached = new Map<Vertex, Reached[]>();
  #anyAwait: boolean | undefined;

  constructor(context: Context, graph: Graph) {
    this.#graph = graph;
    this.#bindings = new Bindings(context, graph);
  }

  /** The bindings of other files that a file needs while it runs, in its own code and in the functions that it calls. */
  #needs(vertex: Vertex): Reached[] {
    let reached = this.#reached.get(vertex);
    if (reached) return reached;
    this.#reached.set(vertex, (reached = []));
    const called = new Set<Node>();
    for (const use of usesAtTopLevel(vertex.file.parsed.program)) {
      const pending = [{ at: vertex, inner: use }];
      for (const { at, inner } of pending) {
        const meaning = this.#bindings.meaning(at, inner);
        if (!meaning) continue;
        const { before, how, code, home } = meaning;
        const fails = before === 'dead' || (before !== 'hoisted' && how !== 'read');
        if (fails && home !== vertex) reached.push({ use, name: nameOf(inner), meaning });
        if (how !== 'call' || !code || called.has(code)) continue;
        called.add(code);
        for (const next of usesInCall(code)) pending.push({ at: home, inner: next });
      }
    }
    return reached;
  }

  /** The first use that would stop the program, when the cycle is entered at `start`. */
  inCycle(cycle: Cycle, start: Vertex): EarlyUse[] {
    const found: EarlyUse[] = [];
    const state = new Map<Vertex, 'waiting' | 'done'>();
    const isUnready = (home: Vertex): boolean =>
      state.get(home) === 'waiting' || (cycle.has(home) && !state.has(home) && !this.#orderMayShift());
    descend(this.#graph, start, {
      enter: (vertex) => cycle.has(vertex) && !state.has(vertex) && Boolean(state.set(vertex, 'waiting')),
      leave: (vertex) => {
        const first = this.#needs(vertex).find(({ meaning }) => meaning.before !== 'lazy' && isUnready(meaning.home));
        if (first) found.push({ vertex, use: first.use, name: first.name, home: first.meaning.home });
        state.set(vertex, 'done');
      },
    });
    return found;
  }

  /** A file that waits for a top-level await lets those after it run first. */
  #orderMayShift(): boolean {
    return (this.#anyAwait ??= [...this.#graph.values()].some(({ edges }) =>
      edges.some(({ eager, to }) => {
        const file = eager ? this.#graph.get(to)?.file : undefined;
        return file && /\bawait\b/.test(file.source) && topLevelAwait(file.parsed.program) !== undefined;
      }),
    ));
  }

  /** A lazy import that is used while its file runs, although its target needs that file. */
  ofLazyImport(vertex: Vertex): EarlyUse | undefined {
    const lazy = [...vertex.plans.values()]
      .flat()
      .some(({ modules }) => modules.some(({ bound }) => bound.lazy !== undefined));
    const needsFile = (home: Vertex): boolean =>
      shortestPath(this.#graph, home, vertex) !== undefined && !shortestPath(this.#graph, vertex, home);
    const first =
      lazy && this.#needs(vertex).find(({ meaning }) => meaning.before === 'lazy' && needsFile(meaning.home));
    return first ? { vertex, use: first.use, name: first.name, home: first.meaning.home } : undefined;
  }

  /** The imports that, made lazy, let `home` run without the file that needs it. Empty when there are no such. */
  lazyFix({ home, vertex }: EarlyUse): Edge[] {
    const fix: Edge[] = [];
    const remains = (edge: Edge): boolean => !fix.some(({ written }) => written === edge.written);
    for (;;) {
      const path = shortestPath(this.#graph, home, vertex, remains);
      if (!path) return fix;
      const edge = path.find((step) => this.#canBeLazy(step));
      if (!edge) return [];
      fix.push(edge);
    }
  }

  #canBeLazy({ from, written }: Edge): boolean {
    const { program } = from.file.parsed;
    const statement = program.body.find((node) => 'source' in node && node.source?.start === written.offset);
    // An import for effect would never run, and a star may bring primitives, which cannot have stand-ins.
    if (!statement || !('specifiers' in statement) || statement.specifiers.length === 0) return false;
    const isUsed = ({ name }: Use): boolean => this.#bindings.importOf(from, name) === written;
    if (usesAtTopLevel(program).some(isUsed)) return false;
    const target = this.#graph.get(from.edges.find((edge) => edge.written === written)?.to ?? '');
    return !this.#needs(from).some(({ meaning }) => meaning.home === target);
  }
}
