import type { Maybe } from './task.js';

export type Attributes = Record<string, string>;

export interface Resolved {
  url: string;
  format?: string | null | undefined;
}

export interface Loaded {
  format?: string | null | undefined;
  source?: string | ArrayBuffer | NodeJS.TypedArray | null | undefined;
}

/** All that the stages know of the world that drives them: Node's hook chain, or the file system alone. */
export interface Host {
  resolve(specifier: string, parentURL: string, attributes: Attributes): Maybe<Resolved>;
  load(resolved: Resolved, attributes: Attributes): Maybe<Loaded>;
  /** The file as it is on disk, past every loader; undefined when there is none. */
  peek(url: string): string | undefined;
  /** Loads a dependency that is ESM only, which a hooks thread cannot `require`. */
  library(name: string): Maybe<unknown>;
  /** The names that a built-in has in the thread that will import it. */
  builtinNames(url: string): string[];
  /** Whether a loader that this host cannot consult may replace what it resolves and loads. */
  contested(): Maybe<boolean>;
  /** Whether a module that is required at first use passes through the hooks. */
  readonly hooksAtFirstUse: boolean;
  /** A specifier that plans `specifier` when it is imported, where the host can plan that late. */
  planLater?(specifier: string, importer: string): string;
}
