// One module in the graph of static imports.
import type { Attributes } from '../base/urls.js';
import type { Fate, Module, Outline, PlacedEdits, Resolved, StaticImport } from '../model/index.js';
import type { Skimmed } from '../syntax/index.js';

/** All statements of a file that name one specifier. */
export interface Edge {
  specifier: string;
  attributes: Attributes;
  entries: StaticImport[];
  /** Its place among the file's edges. */
  index: number;
  /** Undefined where the specifier leads nowhere. */
  to: Vertex | undefined;
}

/** `data` is JSON or a built-in, which has no effect. What is `opaque` may do and import anything. */
export type VertexKind = 'unread' | 'module' | 'commonjs' | 'data' | 'opaque';

/** The number of one planning, of those that a graph serves in turn. */
export type Round = number;

/** For a module with `export *`: by a name, the stars that bring it. The name `*` stands for any. */
export interface StarIndex {
  byName: Map<string, Edge[]>;
  builtIn: Round;
}

/** What is worked out from a file's source when it is first needed. */
interface Derived {
  exports?: Module;
  edgesBySpecifier?: Map<string, Edge>;
  stars?: StarIndex;
  skimmed?: Skimmed | undefined;
}

/** What a vertex asks of its graph. */
export interface Timeline {
  readonly round: Round;
  fateOf(url: string): Fate;
}

export function kindByFormat(url: string, format: Resolved['format'], attributes: Attributes = {}): VertexKind {
  if (url.startsWith('node:') || (format === 'json' && attributes['type'] === 'json')) return 'data';
  if (attributes['type'] !== undefined) return 'opaque';
  if (format?.startsWith('commonjs')) return 'commonjs';
  const mayBeModule = !format || format === 'module' || format === 'typescript' || format === 'module-typescript';
  return mayBeModule ? 'unread' : 'opaque';
}

export class Vertex {
  readonly url: string;
  readonly resolved: Resolved;
  /** Those of the first import that has led here. */
  readonly attributes: Attributes;
  kind: VertexKind = 'unread';
  source = '';
  outline: Outline | undefined;
  edges: Edge[] = [];
  edits: PlacedEdits[] | undefined;
  derived: Derived = {};
  /** The round in which the file was read as Node would load it, with all that it imports. */
  walkedIn: Round | undefined;
  readonly #timeline: Timeline;
  #fate: Fate = 'new';
  #round: Round | undefined;

  constructor(timeline: Timeline, resolved: Resolved, attributes: Attributes) {
    this.url = resolved.url;
    this.resolved = resolved;
    this.attributes = attributes;
    this.#timeline = timeline;
    this.refresh();
  }

  /** It stays the same for the length of a round. */
  get fate(): Fate {
    this.refresh();
    return this.#fate;
  }

  /**
   * Brings the vertex into the present round. Only a left-out file keeps what an earlier round has read of it. Any other
   * is read again if it is needed, so that the new plan knows which files it rests on.
   */
  refresh(): void {
    if (this.#round === this.#timeline.round) return;
    this.#round = this.#timeline.round;
    // Node makes one module for each type that a file is imported as, and plans know only of the untyped one.
    this.#fate = this.attributes['type'] === undefined ? this.#timeline.fateOf(this.url) : 'new';
    if (this.#fate !== 'left out' || this.walkedIn === undefined) this.forget();
  }

  forget(): void {
    this.kind = kindByFormat(this.url, this.resolved.format, this.attributes);
    this.source = '';
    this.outline = undefined;
    this.edges = [];
    this.edits = undefined;
    this.derived = {};
    this.walkedIn = undefined;
  }
}

export const targetsOf = ({ edges }: Vertex): Vertex[] => edges.map(({ to }) => to).filter((to) => to !== undefined);
