// Chooses the files that run. A barrel that is only asked for names is replaced by a copy that has those alone.
import { findCycles } from '../base/graph.js';
import { WHOLE, type GraphHost, type Hazard, type History, type Module } from '../model/index.js';
import { earlyImports, topLevelAwait, wantedBy } from '../syntax/index.js';
import { mayHaveAwait, mayRequireFile } from '../syntax/marks.js';
import { Claims } from './claims.js';
import { Graph, targetsOf, type Edge, type Vertex } from './graph.js';
import { Verdicts } from './verdicts.js';

/** The part of a barrel that is needed. */
export interface Copy {
  names: Set<string>;
  /** The edges that bring those names, or that are there for their effects. */
  used: Set<Edge>;
}

/**
 * A bundler that copies one barrel's names into another leaves a bare import of the first, which nobody wrote. Such a
 * file is treated as any other that nothing needs, so it still runs unless it is cleared.
 */
function isLeftBehind(barrel: Vertex, file: Vertex): boolean {
  if (file.edges.length < 10) return false;
  const own = new Set(targetsOf(barrel));
  return targetsOf(file).filter((to) => own.has(to)).length > file.edges.length * 0.9;
}

export class Choice {
  /** The files that run as they are written. */
  readonly whole = new Set<Vertex>();
  readonly copies = new Map<Vertex, Copy>();
  /** The files that run for their own sake, each with the reason. */
  readonly reasons = new Map<Vertex, string>();
  readonly hazards: Hazard[] = [];
  readonly #graph: Graph;
  readonly #host: GraphHost;
  readonly #claims: Claims;
  readonly #pending: Array<[Vertex, string | undefined]> = [];

  constructor(graph: Graph, host: GraphHost) {
    this.#graph = graph;
    this.#host = host;
    this.#claims = new Claims(host);
  }

  runs(vertex: Vertex): boolean {
    return vertex.fate === 'loaded' || this.whole.has(vertex) || this.copies.has(vertex);
  }

  /** Why a file has to run even if nothing needs it, as far as that shows without parsing it. */
  #whyRun(vertex: Vertex): string | undefined {
    const { kind, url, source, edges, edits } = vertex;
    if (kind === 'data') return undefined;
    if (!this.#claims.of(url)) return this.#host.whyKeep?.(url) ?? 'no sideEffects field clears it';
    if (edits?.length) return 'it has specs of its own';
    if (kind === 'opaque' || edges.some(({ to }) => !to)) return 'what it imports cannot be read';
    const text = kind === 'commonjs' ? source || this.#host.peek(url) : '';
    if (text !== '') vertex.source = text ?? '';
    return text === undefined || mayRequireFile(text) ? 'it is CommonJS that requires other files' : undefined;
  }

  /** Why a file with re-exports has no copy. */
  whyWhole(vertex: Vertex): string {
    if (!vertex.outline?.facade && !this.#graph.isFacade(vertex)) return 'it has statements of its own';
    const reason = this.#whyRun(vertex)?.replace(
      /^no sideEffects.*/,
      'its package has no sideEffects field that clears its files',
    );
    const forced = targetsOf(vertex).find((to) => this.reasons.has(to));
    return (
      reason ??
      this.reasons.get(vertex) ??
      (forced ? `${forced.url} has to run: ${this.reasons.get(forced)}` : 'all its files or all its names are needed')
    );
  }

  keepAll(walked: Iterable<Vertex>, reason: string): void {
    for (const vertex of walked) this.#keep(vertex, reason);
    this.hazards.length = 0;
  }

  #isBarrel(vertex: Vertex): boolean {
    return this.#graph.isFacade(vertex) && !this.#whyRun(vertex);
  }

  #keep(vertex: Vertex, reason: string): void {
    if (!this.reasons.has(vertex)) this.reasons.set(vertex, reason);
    this.#take(vertex, undefined);
  }

  /** Takes a name from a file, or without one the whole file. The empty name asks only for a barrel's bare imports. */
  #take(start: Vertex, wanted: string | undefined): void {
    const pending = this.#pending;
    for (let next: [Vertex, string | undefined] | undefined = [start, wanted]; next; next = pending.pop()) {
      const [vertex, name] = next;
      if (vertex.fate === 'loaded' || this.whole.has(vertex)) continue;
      // A barrel may have a menu of its own, which its copy lacks.
      const isHandedOn = name !== undefined && name !== 'exportMenu';
      if (isHandedOn && (this.copies.has(vertex) || this.#isBarrel(vertex))) this.#takeThrough(vertex, name);
      else this.#takeWhole(vertex);
    }
  }

  #takeWhole(vertex: Vertex): void {
    this.whole.add(vertex);
    this.copies.delete(vertex);
    for (const edge of vertex.edges) {
      const { to } = edge;
      if (!to || to.fate === 'loaded' || this.whole.has(to)) continue;
      const clauses = this.#graph.isFacade(to) ? this.#graph.clausesOf(vertex, edge) : undefined;
      const { names, rest } = clauses ? wantedBy(clauses) : WHOLE;
      if (rest !== 'none' || names.length === 0 || names.includes('')) this.#pending.push([to, undefined]);
      else for (const name of names) this.#pending.push([to, name]);
    }
  }

  #takeThrough(barrel: Vertex, name: string): void {
    const module = this.#graph.exportsOf(barrel) as Module;
    const isNew = !this.copies.has(barrel);
    const copy = this.copies.get(barrel) ?? { names: new Set(), used: new Set() };
    this.copies.set(barrel, copy);
    const use = (edge: Edge | undefined, inner: string | undefined): void => {
      if (!edge?.to) return;
      copy.used.add(edge);
      this.#pending.push([edge.to, inner]);
    };
    for (const request of isNew ? module.requests : []) {
      const edge = request.bare ? this.#graph.edgeFor(barrel, request) : undefined;
      if (edge?.to && !isLeftBehind(barrel, edge.to)) use(edge, '');
    }
    if (name === '' || copy.names.size === copy.names.add(name).size) return;
    const forward = module.forwards.get(name);
    if (forward) use(this.#graph.edgeFor(barrel, forward.request), forward.name || undefined);
    else for (const star of this.#graph.starsFor(barrel, name)) use(star, name);
  }

  /** `walked` are the files that are linked for the first time, the root first. */
  make(walked: ReadonlySet<Vertex>, history: History): void {
    const [root] = walked;
    this.#take(root as Vertex, undefined);
    const idle = (): Vertex[] => [...walked].filter((vertex) => vertex.kind !== 'data' && !this.runs(vertex));
    for (const vertex of idle()) {
      // A file that was left out before has passed these tests, and runs only if it is needed now.
      const reason = vertex.fate === undefined && this.#whyRun(vertex);
      if (reason) this.#keep(vertex, reason);
    }
    const isNew = ({ fate }: Vertex): boolean => fate === undefined;
    if (idle().some(isNew)) {
      this.#keepRequired(walked, idle().filter(isNew));
      this.#keepAwaiting(walked, idle());
      this.#keepFragile(walked);
    }
    const hazards = [...walked].flatMap(({ url }) => history.waitingFor(url).map((waiting): Hazard => [waiting, url]));
    hazards.push(...this.#checkClaims(idle().filter(isNew)));
    const byURL = new Map([...walked].map((vertex) => [vertex.url, vertex]));
    const hasRun = (url: string): boolean =>
      history.fateOf(url) === 'loaded' || this.whole.has(byURL.get(url) as Vertex);
    for (let before = -1; before < this.whole.size;) {
      before = this.whole.size;
      for (const [url, other] of hazards)
        if (hasRun(other) && !hasRun(url)) this.#keep(byURL.get(url) as Vertex, `it touches ${other}`);
    }
    this.hazards.push(...hazards.filter(([url]) => !hasRun(url) && byURL.get(url)?.fate === undefined));
    // A copy that spares nothing would only be one more module.
    for (const barrel of [...this.copies.keys()].toReversed())
      if (targetsOf(barrel).every((to) => to.fate === 'loaded' || this.whole.has(to))) this.#take(barrel, undefined);
  }

  #checkClaims(idle: readonly Vertex[]): Hazard[] {
    const verdicts = new Verdicts(this.#graph);
    return idle.flatMap((vertex) => {
      if (this.runs(vertex) || this.#isBarrel(vertex) || this.#claims.of(vertex.url) === 'direct') return [];
      const { effect, touches } = this.#host.remember('verdict', vertex, () => verdicts.of(vertex));
      if (effect) this.#keep(vertex, effect);
      return touches.map((other): Hazard => [vertex.url, other]);
    });
  }

  /** A `require` is no edge of the graph, so it would run a left-out file of its package out of turn. */
  #keepRequired(walked: ReadonlySet<Vertex>, idle: readonly Vertex[]): void {
    const host = this.#host;
    const scripts = idle.filter(({ kind }) => kind === 'commonjs');
    const requiring = (scripts.length > 0 ? [...walked] : []).filter(
      ({ kind, url, source }) => kind === 'commonjs' && mayRequireFile(source || (host.peek(url) ?? '')),
    );
    const packages = new Set(requiring.map(({ url }) => host.packageAt(url)));
    for (const vertex of scripts)
      if (packages.has(host.packageAt(vertex.url))) this.#keep(vertex, 'another file of its package may require it');
  }

  /** Top-level await holds up every file above it, so the whole way there has to stay as it is. */
  #keepAwaiting(walked: ReadonlySet<Vertex>, idle: readonly Vertex[]): void {
    const below = new Set(idle);
    for (const vertex of below) for (const to of targetsOf(vertex)) if (to.fate === undefined) below.add(to);
    const awaits = (vertex: Vertex): boolean => {
      const text = this.#graph.skimmed(vertex)?.text;
      if (text !== undefined && !/(?<![\w$]|\w\.|\bas )await\b/.test(text)) return false;
      const program = this.#graph.parse(vertex);
      return !program || topLevelAwait(program) !== undefined;
    };
    const mayAwait = (vertex: Vertex): boolean => vertex.kind === 'module' && mayHaveAwait(vertex.source);
    const held = new Set(
      [...below].filter((vertex) => mayAwait(vertex) && this.#host.remember('awaits', vertex, () => awaits(vertex))),
    );
    if (held.size === 0) return;
    const importers = new Map<Vertex, Vertex[]>();
    for (const vertex of walked)
      for (const to of targetsOf(vertex)) (importers.get(to) ?? importers.set(to, []).get(to))?.push(vertex);
    for (const vertex of held) {
      for (const importer of importers.get(vertex) ?? []) held.add(importer);
      if (this.#isBarrel(vertex)) this.#take(vertex, '');
      else if (!this.runs(vertex)) this.#keep(vertex, 'there is top-level await in it or below it');
    }
  }

  /** A file that needs another member of its cycle while it initialises runs only if the cycle is entered as now. */
  #keepFragile(walked: ReadonlySet<Vertex>): void {
    const graph = this.#graph;
    for (const cycle of findCycles(walked, (vertex) => targetsOf(vertex).filter(({ fate }) => fate === undefined))) {
      const members = new Set<Vertex | undefined>(cycle);
      for (const vertex of cycle) {
        if (this.runs(vertex) || vertex.outline?.facade) continue;
        const early = this.#host.remember('early', vertex, () => {
          const program = graph.parse(vertex);
          return program ? earlyImports(program) : [];
        });
        const isFragile = early.some((use) => {
          const from = graph.edgeFor(vertex, use)?.to;
          return from && members.has(from) && members.has(graph.originOf(from, use.name)?.vertex);
        });
        if (isFragile) this.#keep(vertex, 'its cycle depends on the way in');
      }
    }
  }
}
