import type { Attributes, Host, Resolved } from '../host.js';
import type { Located } from '../spec/alias.js';
import type { Task } from '../task.js';

/** One static `import` or `export ... from` of a module. */
export interface Request {
  specifier: string;
  attributes: Attributes;
  /** It takes no name, so it is there for its effects. */
  bare: boolean;
}

/** What a module shows without being run. */
export interface Module {
  url: string;
  format: 'module' | 'commonjs' | 'json' | 'builtin';
  source: string;
  /** The source is ESM. True also of TypeScript that a loader will compile to CommonJS. */
  esmSyntax: boolean;
  /** What the host gave for an ES module, fit to be given to Node in place of a second read. */
  loaded?: { format: string; source: string };
  /** A loader supplies CommonJS or JSON that differs from the file. */
  replaced?: boolean;
  /** Exported name to local name, for what the module defines itself. */
  locals: Map<string, string>;
  /** Exported name to where it comes from; a null name is the whole namespace. */
  forwards: Map<string, { request: Request; name: string | null }>;
  stars: Request[];
  requests: Request[];
  /** It consists of imports and re-exports alone. */
  facade: boolean;
}

export interface Target {
  module: Module;
  /** What to import. It differs from `module.url` when another loader wraps or mocks the module. */
  resolved: Resolved;
  attributes: Attributes;
  /** The names of the mock that has taken the module's place. */
  mocked?: ReadonlySet<string>;
}

/** The state of one run through the stages. */
export interface Context {
  host: Host;
  conditions: readonly string[];
  /** Outlives the run: a module's source is fixed once Node has loaded it. */
  modules: Map<string, Module>;
  /** Modules whose stars are being listed. Meeting one again is a loop. */
  listing: Set<string>;
  /** The module that a spec in `importer` stands for. The plan stage supplies it, because it comes after this one. */
  expand(spec: Located, importer: string, names: string[] | undefined): Task<Module>;
}

export function emptyModule(url: string, format: Module['format'], source = ''): Module {
  const [locals, forwards] = [new Map(), new Map()];
  return { url, format, source, esmSyntax: false, locals, forwards, stars: [], requests: [], facade: false };
}

/** Whether a module itself names an export, and does not merely get it through a star. */
export function namesExport({ locals, forwards }: Module, name: string): boolean {
  return locals.has(name) || forwards.has(name);
}
