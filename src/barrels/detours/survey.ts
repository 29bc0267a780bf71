// Reads the files behind a barrel, ES modules and compiled CommonJS alike, and gives the facts that a detour needs.
import type { Task } from '../../base/task.js';
import { extensionOf, isTypeScript } from '../../base/urls.js';
import { hasSpec, type FileFacts, type Module, type SurveyHost, type Verdict } from '../../model/index.js';
import { erasedImports, hasJSX, namesInCode, parse, scriptExports, scriptRequests } from '../../syntax/index.js';
import { mayBeModule, mayHideImports } from '../../syntax/marks.js';
import { Examiner } from '../examiner.js';
import { Graph } from '../graph.js';
import type { Edge, Vertex } from '../vertex.js';

const SCRIPT = /^\.(?:[cm]?[jt]s|[jt]sx)$/;

export class Survey {
  readonly #host: SurveyHost;
  readonly #graph: Graph;
  readonly #examiner: Examiner;
  readonly #facts = new Map<string, FileFacts>();

  constructor(host: SurveyHost) {
    this.#host = host;
    this.#graph = new Graph(host);
    this.#examiner = new Examiner(this.#graph);
  }

  *factsOf(url: string): Task<FileFacts> {
    let facts = this.#facts.get(url) ?? this.#host.recall(url);
    if (!facts) {
      facts = yield* this.#read(url);
      this.#host.learn(facts);
    }
    this.#facts.set(url, facts);
    return facts;
  }

  /** The check follows calls into other files, so it is asked for only when the facts of those have been read. */
  verdictOn(facts: FileFacts): Verdict {
    if (facts.verdict) return facts.verdict;
    const { url, format } = facts;
    const vertex = format === 'commonjs' ? this.#graph.scriptAt(url) : this.#graph.open(this.#graph.vertexAt({ url }));
    if (vertex.outline?.facade) {
      facts.verdict = { touches: [] };
    } else {
      const { answer, consulted } = this.#examiner.find('verdict', vertex);
      facts.verdict = answer;
      facts.consulted = consulted;
    }
    this.#host.learn(facts);
    return facts.verdict;
  }

  *#read(url: string): Task<FileFacts> {
    const facts: FileFacts = { url, format: 'other', imports: [], forwards: [], stars: [] };
    const source = SCRIPT.test(extensionOf(url)) ? this.#host.peek(url) : undefined;
    if (source === undefined) return facts;
    // Test runners go by a file's syntax, whatever its package says.
    const vertex = this.#graph.vertexAt({ url });
    if (mayBeModule(source)) yield* this.#graph.describe(vertex, { source });
    const module = vertex.kind === 'module' ? this.#graph.exportsOf(vertex) : undefined;
    if (module) yield* this.#readModule(facts, vertex, module);
    else if (vertex.kind !== 'opaque') yield* this.#readScript(facts, source);
    return facts;
  }

  /** Notes one import, and returns the URL of the file that it leads to. */
  *#follow(facts: FileFacts, specifier: string, isBare: boolean): Task<string | undefined> {
    const kind = facts.format === 'commonjs' ? 'require' : 'import';
    const found = hasSpec(specifier) ? undefined : yield* this.#host.locate(specifier, facts.url, kind);
    if (found?.kind === 'file') {
      facts.imports.push({ url: found.url, isBare });
      return found.url;
    }
    if (found?.kind === 'asset') facts.whyRun = `it imports ${specifier}`;
    else if (found?.kind !== 'data') facts.whyRun = UNREADABLE;
    return undefined;
  }

  /** The edges that are left when a compiler has dropped the imports of types. */
  #edgesThatRun(vertex: Vertex): Edge[] {
    const erasure = isTypeScript(vertex.url) ? this.#host.erasureIn(vertex.url) : undefined;
    const program = erasure && this.#graph.parse(vertex);
    if (!program) return vertex.edges;
    const { sure, doubtful } = namesInCode(program, erasure.withMetadata);
    const erased = erasedImports(program, new Set([...sure, ...doubtful, ...(hasJSX(program) ? erasure.forJSX : [])]));
    return vertex.edges.filter(({ entries }) => entries.some(({ importStart }) => !erased.has(importStart)));
  }

  *#readModule(facts: FileFacts, vertex: Vertex, module: Module): Task<void> {
    facts.format = 'module';
    const urls = new Map<string, string | undefined>();
    for (const edge of this.#edgesThatRun(vertex)) {
      const clauses = this.#graph.clausesOf(vertex, edge);
      const isBare = clauses.some(({ values, star, namespace }) => values.length === 0 && !star && !namespace);
      const url = yield* this.#follow(facts, edge.specifier, isBare);
      urls.set(edge.specifier, url);
      if (url !== undefined) edge.to = this.#graph.vertexAt({ url });
      if (edge.entries.some(({ phase }) => phase)) facts.whyRun = UNREADABLE;
    }
    // The check of claims wants to know where built-ins come from too.
    for (const edge of vertex.edges) {
      if (edge.specifier.startsWith('node:')) edge.to = this.#graph.vertexAt({ url: edge.specifier });
    }
    if (this.#examiner.awaits(vertex)) facts.whyRun ??= 'it has top-level await';
    if (mayHideImports(this.#graph.skimmed(vertex)?.text ?? vertex.source)) {
      facts.whyRun = UNREADABLE;
    }

    const ownNames = [...module.locals.keys()];
    for (const [name, forward] of module.forwards) {
      const url = urls.get(forward.request.specifier);
      if (url === undefined) ownNames.push(name);
      else facts.forwards.push([name, { url, name: forward.name }]);
    }
    const stars = module.stars.map(({ specifier }) => urls.get(specifier));
    facts.stars = stars.filter((url) => url !== undefined);
    facts.ownNames = stars.includes(undefined) ? undefined : ownNames;
  }

  *#readScript(facts: FileFacts, source: string): Task<void> {
    const { program, error } = yield* parse(this.#host, facts.url, source, false);
    if (error) return;
    facts.format = 'commonjs';
    const { requests, hasOthers } = scriptRequests(program);
    const urls = new Map<string, string | undefined>();
    for (const { request, isBare } of requests) urls.set(request, yield* this.#follow(facts, request, isBare));
    if (hasOthers) facts.whyRun = UNREADABLE;

    const exported = scriptExports(program);
    if (!exported) return;
    const ownNames: string[] = [];
    for (const name of exported.names) {
      const forward = exported.forwards.get(name);
      const url = forward && urls.get(forward.request);
      if (forward && url !== undefined) facts.forwards.push([name, { url, name: forward.name }]);
      else ownNames.push(name);
    }
    const stars = exported.stars.map((request) => urls.get(request));
    facts.stars = stars.filter((url) => url !== undefined);
    facts.ownNames = stars.includes(undefined) ? undefined : ownNames;
    facts.mayChange = exported.mayChange;
  }
}

/** The reason for a file some of whose imports are not among its facts. It may be part of a cycle that nothing shows. */
export const UNREADABLE = 'what it imports cannot be read';
