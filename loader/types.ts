import type { Attributes, Loaded, Resolved } from '../src/host.js';
import type { Maybe, Task } from '../src/task.js';

export interface ResolveContext {
  parentURL?: string | undefined;
  conditions: readonly string[];
  /** Absent under `require`. */
  importAttributes?: Attributes | undefined;
}

export interface LoadContext {
  format?: string | null | undefined;
  conditions?: readonly string[] | undefined;
  importAttributes?: Attributes | undefined;
  source?: undefined;
}

export type ResolveResult = Resolved & { shortCircuit?: boolean; importAttributes?: Attributes };
export type LoadResult = Loaded & { shortCircuit?: boolean };

export type NextResolve = (specifier: string, context: Partial<ResolveContext>) => Maybe<ResolveResult>;
export type NextLoad = (url: string, context: LoadContext) => Maybe<LoadResult>;

export interface Hooks {
  resolve(specifier: string, context: ResolveContext, next: NextResolve): Maybe<ResolveResult>;
  load(url: string, context: LoadContext, next: NextLoad): Maybe<LoadResult>;
}

/** What differs between Node's two hooks APIs. */
export interface Driver {
  readonly inThread: boolean;
  run<T>(task: Task<T>): Maybe<T>;
  /** Sends a specifier down the whole chain of resolve hooks, as an import would. */
  knock(specifier: string): Maybe<unknown>;
  /** Registers the loader again, ahead of every other. */
  moveAhead(): Maybe<void>;
  library(name: string): Maybe<unknown>;
  builtinNames(url: string): string[];
  /** Tells `node --watch` of a file that was read and may never be loaded. */
  watch: ((url: string) => void) | undefined;
}
