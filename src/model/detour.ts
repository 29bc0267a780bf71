// How a test runner's `auto` takes names from the files behind a barrel. Such a way past a barrel is a detour.
import type { Task } from '../base/task.js';
import type { ClaimsReader, SourceReader, Verdict } from './start.js';

/** An export of a file. A null name is its whole namespace. */
export interface Export {
  url: string;
  name: string | null;
}

/** What a detour has to know of one file. It is plain data, so that it can be stored. */
export interface FileFacts {
  url: string;
  /** What a file in the format `other` imports is not known. */
  format: 'module' | 'commonjs' | 'other';
  /** The files that run before it, in order, less built-ins and JSON. */
  imports: Array<{ url: string; isBare: boolean }>;
  /** The names that it does not hand on from a file in `imports`. Undefined if it may have any. */
  ownNames?: string[] | undefined;
  forwards: Array<[name: string, from: Export]>;
  stars: string[];
  /** Why the file has to run, whatever its package claims. */
  whyRun?: string | undefined;
  /** For CommonJS: an export may get another value, which a barrel that has copied it would not show. */
  mayChange?: boolean;
  /** The check of its package's claim, once that has been needed, and the other files that the check has read. */
  verdict?: Verdict;
  consulted?: string[];
}

/** What an import leads to. `data` has no effect, and an `asset` has effects but imports no code. */
export type Destination = { kind: 'file'; url: string } | { kind: 'data' | 'asset' | 'unknown' };

export interface SurveyHost extends SourceReader, ClaimsReader {
  locate(specifier: string, parentURL: string, kind: 'import' | 'require'): Task<Destination>;
  /** How a compiler drops the imports of types from a file. Undefined where every import stays. */
  erasureIn(url: string): { forJSX: string[]; withMetadata: boolean } | undefined;
  /** Facts that an earlier run has found, and that still hold. */
  recall(url: string): FileFacts | undefined;
  /** The host is told of facts that are new or have grown. */
  learn(facts: FileFacts): void;
}

/** One file that an importer gets in a barrel's place. Without names, it is there for its effects. */
export interface DetourStep {
  url: string;
  format: FileFacts['format'];
  names: Array<{ wanted: string; exported: string | null }>;
}
