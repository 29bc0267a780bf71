// The static imports of a program, as Node will link them. It answers for the files' exports, and for where those are
// defined. One graph may serve several plans in turn, so that a barrel which many `import()` calls need is read once.
import { runSync, type Task } from '../base/task.js';
import { decode } from '../base/text.js';
import { isTypeScript, type Attributes } from '../base/urls.js';
import type { Loaded, Resolved } from '../model/host.js';
import { withoutSpec } from '../model/index.js';
import type { Module, Outline } from '../model/module.js';
import type { Fate, History, SourceReader } from '../model/start.js';
import {
  describeESM,
  isStatic,
  parse,
  parseSkimmed,
  readStatement,
  readSureOutline,
  skim,
  withoutData,
} from '../syntax/index.js';
import type { Clause, Program, Skimmed } from '../syntax/index.js';
import { kindByFormat, Vertex, type Edge, type Round, type StarIndex, type Timeline } from './vertex.js';

/** The file that defines an export, and its variable there. That is null for a namespace, and in a file that is no ES module. */
export interface Origin {
  vertex: Vertex;
  local: string | null;
}

function edgesOf({ imports }: Outline): Edge[] {
  const edges = new Map<string, Edge>();
  for (const entry of imports) {
    if (!isStatic(entry) || entry.typeOnly) continue;
    const { specifier } = entry;
    const key = entry.attributes ? `${specifier}\0${entry.attributes}` : specifier;
    const known = edges.get(key);
    if (known) {
      known.entries.push(entry);
      continue;
    }
    const attributes = entry.attributes ? Object.fromEntries(entry.attributes) : {};
    edges.set(key, { specifier, attributes, entries: [entry], index: edges.size, to: undefined });
  }
  return [...edges.values()];
}

export class Graph implements Timeline {
  reader: SourceReader;
  round: Round = 0;
  /** The earlier rounds whose reading the present one has used. */
  readonly reliedOn = new Set<Round>();
  readonly #history: History | undefined;
  readonly #vertices = new Map<string, Vertex>();
  readonly #clauses = new Map<string, Clause>();

  constructor(reader: SourceReader, history?: History) {
    this.reader = reader;
    this.#history = history;
  }

  /** Begins another planning, after the history has grown. */
  nextRound(reader: SourceReader): void {
    this.reader = reader;
    this.round++;
    this.reliedOn.clear();
  }

  fateOf(url: string): Fate {
    return this.#history?.fateOf(url) ?? 'new';
  }

  relyOn(round: Round | undefined): void {
    if (round !== undefined && round !== this.round) this.reliedOn.add(round);
  }

  vertexAt(resolved: Resolved, attributes: Attributes = {}): Vertex {
    const key = attributes['type'] === undefined ? resolved.url : `${resolved.url}\0${attributes['type']}`;
    let vertex = this.#vertices.get(key);
    if (!vertex) {
      vertex = new Vertex(this, resolved, attributes);
      this.#vertices.set(key, vertex);
    }
    vertex.refresh();
    return vertex;
  }

  /** A file that `require` loads as CommonJS. */
  scriptAt(url: string): Vertex {
    const vertex = this.open(this.vertexAt({ url, format: 'commonjs' }));
    vertex.source ||= this.reader.peek(url) ?? '';
    return vertex;
  }

  /** Takes in a module's source. Its edges lead nowhere yet. */
  *describe(vertex: Vertex, { format, source }: Loaded): Task<void> {
    vertex.source = decode(source ?? '');
    vertex.derived = {};
    vertex.kind = kindByFormat(vertex.url, format);
    if (vertex.kind !== 'unread') return;
    // It stays so if the source cannot be read.
    vertex.kind = 'opaque';
    const outline = source === undefined || source === null ? undefined : yield* readSureOutline(this.reader, vertex);
    if (!outline) return;
    vertex.kind = format?.startsWith('module') || outline.esmSyntax ? 'module' : 'commonjs';
    vertex.outline = outline;
    vertex.edges = edgesOf(outline);
  }

  /** Reads a file that the walk has not: one that was loaded before, or any file where there is no walk. */
  open(vertex: Vertex): Vertex {
    vertex.refresh();
    this.relyOn(vertex.walkedIn);
    if (vertex.kind !== 'unread') return vertex;
    try {
      runSync(this.describe(vertex, { format: vertex.resolved.format, source: this.reader.peek(vertex.url) }));
    } catch {
      // The file needs a parser that this host has to wait for, or that it cannot load.
      return vertex;
    }
    for (const edge of vertex.edges) {
      try {
        edge.to = this.vertexAt(this.reader.resolveOnDisk(withoutSpec(edge.specifier), vertex.url), edge.attributes);
      } catch {
        // The resolver has found no file. The edge leads nowhere, so nothing is known of what it brings.
      }
    }
    return vertex;
  }

  /** Undefined for all but an ES module. */
  exportsOf(vertex: Vertex): Module | undefined {
    const { url, source, outline, kind, derived } = this.open(vertex);
    if (kind !== 'module' || !outline) return undefined;
    derived.exports ??= describeESM(url, source, outline);
    return derived.exports;
  }

  /** Whether a file only hands on the names of others. Most files show that they do not without being described. */
  isFacade(vertex: Vertex): boolean {
    const { outline } = vertex;
    const mayBe =
      outline?.facade || outline?.exports.some((each) => each.type === 'direct' && each.name === 'exportMenu');
    return mayBe === true && this.exportsOf(vertex)?.facade === true;
  }

  edgeFor({ derived, edges }: Vertex, { specifier }: { specifier: string }): Edge | undefined {
    derived.edgesBySpecifier ??= new Map(edges.map((edge) => [edge.specifier, edge]));
    return derived.edgesBySpecifier.get(specifier);
  }

  /** What a file's statements say before a specifier. */
  clausesOf({ source }: Vertex, { entries }: Edge): Clause[] {
    return entries.map((entry) => readStatement(source, entry, this.#clauses));
  }

  #starsOf(vertex: Vertex): Edge[] {
    return this.exportsOf(vertex)?.stars.flatMap((star) => this.edgeFor(vertex, star) ?? []) ?? [];
  }

  /** The names that one star of a barrel brings. Those behind CommonJS or a missing file are not known, so `*` stands for them. */
  *#namesBehind(barrel: Vertex, star: Edge): Generator<string> {
    const behind = new Set([star.to]);
    for (const file of behind) {
      if (file === barrel) continue;
      const module = file && this.exportsOf(file);
      if (!file || !module) {
        yield '*';
        continue;
      }
      yield* module.locals.keys();
      yield* module.forwards.keys();
      for (const inner of this.#starsOf(file)) behind.add(inner.to);
    }
  }

  #indexStars(barrel: Vertex): StarIndex {
    const byName = new Map<string, Edge[]>();
    for (const star of this.#starsOf(barrel)) {
      for (const name of this.#namesBehind(barrel, star)) {
        const stars = byName.get(name);
        if (!stars) byName.set(name, [star]);
        else if (stars.at(-1) !== star) stars.push(star);
      }
    }
    return { byName, builtIn: this.round };
  }

  /** The stars of a module that may bring a name. */
  starsFor(vertex: Vertex, name: string): Edge[] {
    if (name === 'default') return [];
    const { derived } = this.open(vertex);
    derived.stars ??= this.#indexStars(vertex);
    const { byName, builtIn } = derived.stars;
    this.relyOn(builtIn);
    return [...(byName.get(name) ?? []), ...(byName.get('*') ?? [])];
  }

  /** A null name is a whole namespace. Undefined where no file has the export. */
  originOf(start: Vertex, wanted: string | null): Origin | undefined {
    const own = wanted === null ? undefined : this.exportsOf(start)?.locals.get(wanted);
    if (own !== undefined) return { vertex: start, local: own };
    const pending: Array<{ vertex: Vertex | undefined; name: string | null }> = [{ vertex: start, name: wanted }];
    const seen = new Set<string>();
    for (const { vertex, name } of pending) {
      const key = `${name}\0${vertex?.url}`;
      if (!vertex || seen.has(key)) continue;
      seen.add(key);
      const module = name === null ? undefined : this.exportsOf(vertex);
      if (!module || name === null) return { vertex, local: null };
      const local = module.locals.get(name);
      if (local !== undefined) return { vertex, local };
      const forward = module.forwards.get(name);
      if (forward) pending.push({ vertex: this.edgeFor(vertex, forward.request)?.to, name: forward.name });
      else pending.push(...this.starsFor(vertex, name).map(({ to }) => ({ vertex: to, name })));
    }
    return undefined;
  }

  /** The source without the bodies of its functions. Undefined where only a parser can find those. */
  skimmed({ url, source, derived }: Vertex): Skimmed | undefined {
    if (!('skimmed' in derived)) derived.skimmed = isTypeScript(url) ? undefined : skim(source);
    return derived.skimmed;
  }

  /** A tree for `scopesOf`, which reads its functions. Undefined for a syntax error. */
  parse(vertex: Vertex): Program | undefined {
    const { url, source, kind } = vertex;
    if (!isTypeScript(url)) {
      const skimmed = this.skimmed(vertex);
      const quick = parseSkimmed(skimmed ? withoutData(skimmed) : { text: source, bodies: [] }, kind === 'module');
      if (quick) return quick;
    }
    try {
      const parsed = runSync(parse(this.reader, url, source, kind === 'module'));
      return parsed.error ? undefined : parsed.program;
    } catch {
      // The file needs a parser that this host has to wait for, or that it cannot load.
      return undefined;
    }
  }
}
