import type { Maybe, Task } from '../src/base/task.js';
import type { Attributes } from '../src/base/urls.js';
import type { Host, Loaded, Resolved } from '../src/model/index.js';

export interface ResolveContext {
  parentURL?: string | undefined;
  conditions: readonly string[];
  /** The attributes are absent under `require`. */
  importAttributes?: Attributes | undefined;
}

export interface LoadContext {
  format?: string | null | undefined;
  conditions?: readonly string[] | undefined;
  importAttributes?: Attributes | undefined;
  source?: undefined;
}

export type ResolveResult = Resolved & { shortCircuit?: boolean };
export type LoadResult = Loaded & { shortCircuit?: boolean; responseURL?: string };

export type NextResolve = (specifier: string, context: Partial<ResolveContext>) => Maybe<ResolveResult>;
export type NextLoad = (url: string, context: LoadContext) => Maybe<LoadResult>;

export interface Hooks {
  resolve(specifier: string, context: ResolveContext, next: NextResolve): Maybe<ResolveResult>;
  load(url: string, context: LoadContext, next: NextLoad): Maybe<LoadResult>;
}

/** The hooks for specs, or hooks that are wrapped around those. */
export interface HookLayer extends Hooks {
  /** Another loader has come or gone. */
  chainChanged(): void;
}

/** What a load hook wants the chain to resolve. */
export interface Question {
  specifier: string;
  parentURL: string;
  attributes: Attributes;
  reply?: { resolved: Resolved } | { error: unknown };
}

/** What differs between Node's two hooks APIs. */
export interface Driver {
  readonly inThread: boolean;
  run<T>(task: Task<T>): Maybe<T>;
  /** Sends a specifier down the chain of resolve hooks, as an import would. */
  send(specifier: string): Maybe<unknown>;
  /** The questions that are on their way down the chain, by the URL that was sent for each. */
  readonly questions: { count: number; open: Map<string, Question> };
  /** What a hooks thread has to find out in another way than the program's would. */
  facts?: Partial<Host>;
}

/** What is known of the program when the loader is registered, or when another is. */
export interface Setting {
  /** No other loader is registered, so whatever lies behind importspec is Node's own. */
  noOtherLoaders: boolean;
  /** The folder that the process's flags are relative to. */
  folder: string;
  /** The source that was given to `node -e`. */
  evaluated: string | undefined;
  /** True under `enable`, whose caller has run before the loader. */
  isStartedByCode?: boolean;
}

/** The ways into Node's loader of ES modules, which only a file that Node itself has loaded can give. */
export interface Doors {
  /** An ES module's `import.meta.resolve`. A CommonJS entry has none. */
  send: Driver['send'] | undefined;
  importModule(specifier: string): Promise<unknown>;
}

export type CreateLayer = (driver: Driver, setting: Setting) => HookLayer;
