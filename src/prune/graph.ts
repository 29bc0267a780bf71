// The static imports below one root, as Node will link them.
import { runSync, type Task } from '../base/task.js';
import { decode } from '../base/text.js';
import { isTypeScript, type Attributes } from '../base/urls.js';
import type { Loaded, Resolved } from '../model/host.js';
import { withoutSpec } from '../model/index.js';
import type { Module, Outline, StaticImport } from '../model/module.js';
import type { History, PlacedEdits, SourceReader } from '../model/start.js';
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

/** All statements of a file that name one specifier. */
export interface Edge {
  specifier: string;
  attributes: Attributes;
  entries: StaticImport[];
  /** Undefined where the specifier leads nowhere. */
  to: Vertex | undefined;
}

export interface Vertex {
  url: string;
  resolved: Resolved;
  /** `data` is JSON or a built-in, which has no effect. What is `opaque` may do and import anything. */
  kind: 'unread' | 'module' | 'commonjs' | 'data' | 'opaque';
  source: string;
  outline?: Outline;
  /** Use `Graph.exportsOf`, which fills this in. */
  exports?: Module;
  edges: Edge[];
  edits?: PlacedEdits[] | undefined;
  fate: ReturnType<History['fateOf']>;
}

export const targetsOf = ({ edges }: Vertex): Vertex[] => edges.map(({ to }) => to).filter((to) => to !== undefined);

function kindByFormat(url: string, format: Resolved['format'], attributes: Attributes = {}): Vertex['kind'] {
  if (url.startsWith('node:') || (format === 'json' && attributes['type'] === 'json')) return 'data';
  if (attributes['type'] !== undefined) return 'opaque';
  if (format === 'module') return 'unread';
  if (format?.startsWith('commonjs')) return 'commonjs';
  return !format || format === 'typescript' || format === 'module-typescript' ? 'unread' : 'opaque';
}

function edgesOf({ imports }: Outline): Edge[] {
  const edges = new Map<string, Edge>();
  for (const entry of imports) {
    if (!isStatic(entry) || entry.typeOnly) continue;
    const { specifier, attributes } = entry;
    const key = attributes ? `${specifier}\0${attributes}` : specifier;
    const known = edges.get(key);
    if (known) known.entries.push(entry);
    else
      edges.set(key, {
        specifier,
        attributes: attributes ? Object.fromEntries(attributes) : {},
        entries: [entry],
        to: undefined,
      });
  }
  return [...edges.values()];
}

/** The files that can be read at once, from the disk. It answers for their exports, and for where those are defined. */
export class Graph {
  readonly reader: SourceReader;
  readonly #history: History | undefined;
  readonly #vertices = new Map<string, Vertex>();
  readonly #skimmed = new Map<Vertex, Skimmed | undefined>();
  readonly #clauses = new Map<string, Clause>();
  /** For each module with stars that has been asked about: by a name, the stars that bring it. */
  readonly #starred = new Map<Vertex, Map<string, Edge[]>>();

  constructor(reader: SourceReader, history?: History) {
    this.reader = reader;
    this.#history = history;
  }

  vertexAt(resolved: Resolved, attributes: Attributes = {}): Vertex {
    const { url, format } = resolved;
    // Node makes one module for each type that a file is imported as.
    const key = attributes['type'] === undefined ? url : `${url}\0${attributes['type']}`;
    let vertex = this.#vertices.get(key);
    if (!vertex) {
      const kind = kindByFormat(url, format, attributes);
      vertex = { url, resolved, kind, source: '', edges: [], fate: this.#history?.fateOf(key) };
      this.#vertices.set(key, vertex);
    }
    return vertex;
  }

  /** A file that `require` loads as CommonJS. */
  scriptAt(url: string): Vertex {
    const vertex = this.vertexAt({ url, format: 'commonjs' });
    vertex.source ||= this.reader.peek(url) ?? '';
    return vertex;
  }

  /** Takes in a module's source. Its edges lead nowhere yet. */
  *describe(vertex: Vertex, { format, source }: Loaded): Task<void> {
    vertex.source = decode(source ?? '');
    vertex.kind = kindByFormat(vertex.url, format);
    if (vertex.kind !== 'unread') return;
    vertex.kind = 'opaque';
    const outline = source === undefined || source === null ? undefined : yield* readSureOutline(this.reader, vertex);
    if (!outline) return;
    vertex.kind = format?.startsWith('module') || outline.esmSyntax ? 'module' : 'commonjs';
    vertex.outline = outline;
    vertex.edges = edgesOf(outline);
  }

  /** Reads a file that the walk has not: one that was loaded before, or any file where there is no walk. */
  open(vertex: Vertex): Vertex {
    if (vertex.kind !== 'unread') return vertex;
    try {
      runSync(this.describe(vertex, { format: vertex.resolved.format, source: this.reader.peek(vertex.url) }));
    } catch {
      // The file needs a parser that this host has to wait for.
      return vertex;
    }
    for (const edge of vertex.edges) {
      try {
        edge.to = this.vertexAt(this.reader.resolveOnDisk(withoutSpec(edge.specifier), vertex.url), edge.attributes);
      } catch {
        // The edge leads nowhere, so nothing is known of what it brings.
      }
    }
    return vertex;
  }

  /** Undefined for all but an ES module. */
  exportsOf(vertex: Vertex): Module | undefined {
    const { url, source, outline, kind } = this.open(vertex);
    return kind === 'module' && outline ? (vertex.exports ??= describeESM(url, source, outline)) : undefined;
  }

  /** Whether a file only hands on the names of others. Most files show that they do not without being described. */
  isFacade(vertex: Vertex): boolean {
    const { outline } = vertex;
    const mayBe =
      outline?.facade || outline?.exports.some((each) => each.type === 'direct' && each.name === 'exportMenu');
    return mayBe === true && this.exportsOf(vertex)?.facade === true;
  }

  readonly #edgeMaps = new WeakMap<Vertex, Map<string, Edge>>();

  edgeFor(vertex: Vertex, { specifier }: { specifier: string }): Edge | undefined {
    let edges = this.#edgeMaps.get(vertex);
    if (!edges) this.#edgeMaps.set(vertex, (edges = new Map(vertex.edges.map((edge) => [edge.specifier, edge]))));
    return edges.get(specifier);
  }

  /** What a file's statements say before a specifier. */
  clausesOf({ source }: Vertex, { entries }: Edge): Clause[] {
    return entries.map((entry) => readStatement(source, entry, this.#clauses));
  }

  /** The stars of a module that may bring a name. The names behind a star of CommonJS are not known, so that may bring any. */
  starsFor(vertex: Vertex, name: string): Edge[] {
    let byName = this.#starred.get(vertex);
    if (!byName) {
      this.#starred.set(vertex, (byName = new Map()));
      for (const edge of this.#starsOf(vertex)) {
        const behind = new Set([edge.to]);
        for (const each of behind) {
          const module = each && each !== vertex ? this.exportsOf(each) : undefined;
          const names = module ? [...module.locals.keys(), ...module.forwards.keys()] : each === vertex ? [] : ['*'];
          for (const found of names) {
            const edges = byName.get(found);
            if (!edges) byName.set(found, [edge]);
            else if (edges.at(-1) !== edge) edges.push(edge);
          }
          for (const star of each && module ? this.#starsOf(each) : []) behind.add(star.to);
        }
      }
    }
    return name === 'default' ? [] : [...(byName.get(name) ?? []), ...(byName.get('*') ?? [])];
  }

  #starsOf(vertex: Vertex): Edge[] {
    return this.exportsOf(vertex)?.stars.flatMap((star) => this.edgeFor(vertex, star) ?? []) ?? [];
  }

  /**
   * The file that defines an export, and its variable there. A null name is a whole namespace, and so is the variable
   * of a file that is no ES module. Undefined where no file has the export.
   */
  originOf(start: Vertex, wanted: string | null): { vertex: Vertex; local: string | null } | undefined {
    const own = wanted === null ? undefined : this.exportsOf(start)?.locals.get(wanted);
    if (own !== undefined) return { vertex: start, local: own };
    const pending: Array<[Vertex | undefined, string | null]> = [[start, wanted]];
    const seen = new Set<string>();
    for (const [vertex, name] of pending) {
      if (!vertex || seen.size === seen.add(`${name}\0${vertex.url}`).size) continue;
      const module = name === null ? undefined : this.exportsOf(vertex);
      if (!module || name === null) return { vertex, local: null };
      const [local, forward] = [module.locals.get(name), module.forwards.get(name)];
      if (local !== undefined) return { vertex, local };
      if (forward) pending.push([this.edgeFor(vertex, forward.request)?.to, forward.name]);
      else for (const { to } of this.starsFor(vertex, name)) pending.push([to, name]);
    }
    return undefined;
  }

  skimmed(vertex: Vertex): Skimmed | undefined {
    if (!this.#skimmed.has(vertex))
      this.#skimmed.set(vertex, isTypeScript(vertex.url) ? undefined : skim(vertex.source));
    return this.#skimmed.get(vertex);
  }

  /** A tree for `scopesOf`, which reads its functions. Undefined for a syntax error, and where the host would have to wait for its parser. */
  parse(vertex: Vertex): Program | undefined {
    const { url, source, kind } = vertex;
    const skimmed = this.skimmed(vertex);
    const text = skimmed ? withoutData(skimmed) : { text: source, bodies: [] };
    const quick = !isTypeScript(url) && parseSkimmed(text, kind === 'module');
    if (quick) return quick;
    try {
      const parsed = runSync(parse(this.reader, url, source, kind === 'module'));
      return parsed.error ? undefined : parsed.program;
    } catch {
      return undefined;
    }
  }
}
