// Works out which files the imports need. A barrel that is only asked for names is replaced by a copy that has those alone.
import { WHOLE, type GraphHost, type Module } from '../model/index.js';
import { wantedBy } from '../syntax/index.js';
import { mayRequireFile } from '../syntax/marks.js';
import { Graph } from './graph.js';
import { Claims, isLeftBehind, KEPT } from './rules.js';
import { targetsOf, type Edge, type Vertex } from './vertex.js';

/** The part of a barrel that is needed. */
export interface Copy {
  names: Set<string>;
  /** The edges that bring those names, or that are there for their effects. */
  used: Set<Edge>;
}

/** What is taken from a file. Only a barrel can give less than the whole. */
export type Need = { kind: 'wholeFile' } | { kind: 'bareImportsOnly' } | { kind: 'name'; name: string };

export const WHOLE_FILE: Need = { kind: 'wholeFile' };
export const BARE_IMPORTS_ONLY: Need = { kind: 'bareImportsOnly' };

/** Most files that run for their own sake have this reason, so the log leaves it out. */
export const NOT_CLEARED = 'no sideEffects field clears it';

export class Choice {
  /** The files that run as they are written. */
  readonly whole = new Set<Vertex>();
  readonly copies = new Map<Vertex, Copy>();
  /** The files that run for their own sake, each with the reason. */
  readonly reasons = new Map<Vertex, string>();
  readonly claims: Claims;
  readonly #graph: Graph;
  readonly #host: GraphHost;
  /** A chain of imports can be deeper than the stack, so what has yet to be taken is listed. */
  readonly #pending: Array<{ vertex: Vertex; need: Need }> = [];

  constructor(graph: Graph, host: GraphHost) {
    this.#graph = graph;
    this.#host = host;
    this.claims = new Claims(host);
  }

  runs(vertex: Vertex): boolean {
    return this.runsWhole(vertex) || this.copies.has(vertex);
  }

  runsWhole(vertex: Vertex): boolean {
    return vertex.fate === 'loaded' || this.whole.has(vertex);
  }

  /** Why a file has to run even if nothing needs it, as far as that shows without parsing it. */
  whyRun(vertex: Vertex): string | undefined {
    const { kind, url, edges, edits } = vertex;
    if (kind === 'data') return undefined;
    if (!this.claims.of(url)) return this.#host.whyKeep?.(url) ?? NOT_CLEARED;
    if (edits?.length) return KEPT.hasSpecs;
    if (kind === 'opaque' || edges.some(({ to }) => !to)) return 'what it imports cannot be read';
    if (kind !== 'commonjs') return undefined;
    const text = vertex.source || this.#host.peek(url);
    vertex.source = text ?? '';
    return text === undefined || mayRequireFile(text) ? 'it is CommonJS that requires other files' : undefined;
  }

  /** Why a file with re-exports has no copy. */
  whyWhole(vertex: Vertex): string {
    if (!vertex.outline?.facade && !this.#graph.isFacade(vertex)) return KEPT.hasStatements;
    const own = this.whyRun(vertex) ?? this.reasons.get(vertex);
    if (own !== undefined) return own === NOT_CLEARED ? KEPT.isUnclaimed : own;
    const forced = targetsOf(vertex).find((to) => this.reasons.has(to));
    return forced
      ? `${forced.url} has to run: ${this.reasons.get(forced)}`
      : 'all its files or all its names are needed';
  }

  isSkippableBarrel(vertex: Vertex): boolean {
    return this.#graph.isFacade(vertex) && !this.whyRun(vertex);
  }

  /** Has a file run although nothing may need it. */
  keep(vertex: Vertex, reason: string): void {
    if (!this.reasons.has(vertex)) this.reasons.set(vertex, reason);
    this.take(vertex, WHOLE_FILE);
  }

  /** Takes something from a file, and all that this needs in turn. */
  take(first: Vertex, firstNeed: Need): void {
    this.#pending.push({ vertex: first, need: firstNeed });
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      const { vertex, need } = next;
      if (this.runsWhole(vertex)) continue;
      // A barrel may have a menu of its own, which its copy lacks.
      const needsWhole = need.kind === 'wholeFile' || (need.kind === 'name' && need.name === 'exportMenu');
      if (!needsWhole && (this.copies.has(vertex) || this.isSkippableBarrel(vertex))) this.#takeThrough(vertex, need);
      else this.#takeWhole(vertex);
    }
  }

  #takeWhole(vertex: Vertex): void {
    this.whole.add(vertex);
    this.copies.delete(vertex);
    for (const edge of vertex.edges) {
      const { to } = edge;
      if (!to || this.runsWhole(to)) continue;
      const { names, rest } = this.#graph.isFacade(to) ? wantedBy(this.#graph.clausesOf(vertex, edge)) : WHOLE;
      if (rest !== 'none' || names.length === 0) {
        this.#pending.push({ vertex: to, need: WHOLE_FILE });
        continue;
      }
      for (const name of names) this.#pending.push({ vertex: to, need: { kind: 'name', name } });
    }
  }

  #use(copy: Copy, edge: Edge | undefined, need: Need): void {
    if (!edge?.to) return;
    copy.used.add(edge);
    this.#pending.push({ vertex: edge.to, need });
  }

  /** Every copy has the barrel's bare imports, which are there for their effects. */
  #startCopy(barrel: Vertex, { requests }: Module): Copy {
    const copy: Copy = { names: new Set(), used: new Set() };
    this.copies.set(barrel, copy);
    for (const request of requests) {
      const edge = request.bare ? this.#graph.edgeFor(barrel, request) : undefined;
      if (edge?.to && !isLeftBehind(targetsOf(barrel), targetsOf(edge.to))) this.#use(copy, edge, BARE_IMPORTS_ONLY);
    }
    return copy;
  }

  #takeThrough(barrel: Vertex, need: Need): void {
    const module = this.#graph.exportsOf(barrel) as Module;
    const copy = this.copies.get(barrel) ?? this.#startCopy(barrel, module);
    if (need.kind !== 'name' || copy.names.has(need.name)) return;
    copy.names.add(need.name);
    const forward = module.forwards.get(need.name);
    if (forward) {
      const inner: Need = forward.name === null ? WHOLE_FILE : { kind: 'name', name: forward.name };
      this.#use(copy, this.#graph.edgeFor(barrel, forward.request), inner);
    } else {
      for (const star of this.#graph.starsFor(barrel, need.name)) this.#use(copy, star, need);
    }
  }

  /** A copy that spares nothing would only be one more module. */
  dropUselessCopies(): void {
    for (const barrel of [...this.copies.keys()].toReversed()) {
      if (barrel.edges.every(({ to }) => !to || this.runsWhole(to))) this.take(barrel, WHOLE_FILE);
    }
  }
}
