import type { Task } from '../base/task.js';
import type { Attributes } from '../base/urls.js';
import type { Host, Resolved } from '../compiler/host.js';
import type { Located } from '../spec/alias.js';
import type { Cache, Dependencies } from './cache.js';
import type { Outline } from './outline.js';

/** One static `import` or `export ... from` of a module. */
export interface Request {
  specifier: string;
  attributes: Attributes;
  /** None of its names is handed on, so in a barrel it is there for its effects. */
  bare: boolean;
  /** Where it leads, for a request that no source holds. */
  target?: Target;
}

/** What a module shows without being run. */
export interface Module {
  url: string;
  format: 'module' | 'commonjs' | 'json' | 'builtin';
  source: string;
  /** The source is ESM. True also of TypeScript that a loader will compile to CommonJS. */
  esmSyntax: boolean;
  /** Kept for when the module is loaded, and is compiled as an importer. */
  outline?: Outline;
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
  /** A plan has imported it. It is then fixed for the program, whatever becomes of its file. */
  imported?: boolean;
  /** For the module that a spec stands for. `in a loop` is one whose stars lead back to it. */
  generated?: 'alone' | 'in a loop';
}

export interface Target {
  module: Module;
  /** What to import. It differs from `module.url` when another loader wraps or mocks the module. */
  resolved: Resolved;
  attributes: Attributes;
  /** The file that another loader has put `module` in the place of. */
  replaces?: string | undefined;
  /** The names of the mock that has taken the module's place. */
  mocked?: ReadonlySet<string>;
}

/** The state of one run through the stages. */
export interface Context {
  host: Host;
  /** Outlives the run. */
  cache: Cache;
  /** What has been read for the answer that is being worked out. */
  dependencies: Dependencies;
  /** Describes the specs that a target re-exports through. The plan stage supplies it, as it comes after this one. */
  stars: {
    readonly inLoop: boolean;
    describe(context: Context, spec: Located, importer: string, names: string[] | undefined): Task<Module>;
  };
}

export function emptyModule(url: string, format: Module['format'], source = ''): Module {
  const [locals, forwards] = [new Map(), new Map()];
  return { url, format, source, esmSyntax: false, locals, forwards, stars: [], requests: [], facade: false };
}

/** Whether a module itself names an export, and does not merely get it through a star. */
export function namesExport({ locals, forwards }: Module, name: string): boolean {
  return locals.has(name) || forwards.has(name);
}

/** Whether another loader has put a wrapper or a mock in a module's place. */
export function isWrapped({ module, resolved }: Target): boolean {
  return resolved.url !== module.url;
}

export function targetFor(module: Module): Target {
  return { module, resolved: { url: module.url }, attributes: module.format === 'json' ? { type: 'json' } : {} };
}

export function peek({ host, dependencies }: Context, url: string): string | undefined {
  dependencies.add(url);
  return host.peek(url);
}
