// How `importspec/auto` loads one static graph: that of a program's entry, or of the root of an `import()`.
import type { Task } from '../base/task.js';
import type { Attributes } from '../base/urls.js';
import type { Edit, File } from './edits.js';
import type { Loaded, LoadingRules, Namer, Parsers, Resolved, SpecFinder } from './host.js';

/** Edits that move none of a file's code, and the text that follows its last line. */
export interface PlacedEdits {
  edits: readonly Edit[];
  tail: string;
}

/** A static import: where Node would lead it, and the module that is given in that one's place. Both are indexes of files. */
export type PlannedImport = [specifier: string, to: number, via?: number];

export interface PlannedFile {
  url: string;
  format?: string | null | undefined;
  /** Only a file that this plan brings has these. The others were loaded before, or are no ES modules. */
  imports?: PlannedImport[];
  /** The text of a module that has no file. */
  source?: string;
  /** For a pruned copy of a barrel, the barrel's URL, from which its imports are resolved. */
  standsFor?: string;
  edits?: PlacedEdits[];
}

/** A change that a left-out file would make to another, or a variable of the other that it would read. */
export type Hazard = [leftOut: string, other: string];

export interface StartPlan {
  /** The root comes first. */
  files: PlannedFile[];
  /** The URLs of the files that Node would have run and this plan does not, in Node's order, one to a line. */
  leftOut: string;
  hazards: Hazard[];
  /** The plan holds only if these files have been loaded. */
  loaded: string[];
  /** The plan holds only if these files were left out before, in this order. */
  late: string[];
}

/** What earlier plans of the same program have done. */
export interface History {
  /** Where a file that was left out stands in Node's order. Undefined for a file that is new. */
  fateOf(url: string): 'loaded' | number | undefined;
  /** The left-out files that have to run as soon as a file does. */
  waitingFor(url: string): readonly string[];
}

/** What the source of a file shows of its top level. */
export interface Verdict {
  /** The reason why the file has to run, whatever else does. */
  effect?: string | undefined;
  /** The URLs of the files that it changes, or whose variables it reads while they can still change. */
  touches: string[];
}

/** What a project's settings say of a file. */
export interface ClearingRules {
  /** A reason of the host's own to run a file, or to keep a barrel. */
  whyKeep?(url: string): string | undefined;
  /** Whether the user lets a file be left out, whatever its package says. */
  clears?(url: string): boolean;
}

export interface GraphModule extends Loaded {
  edits?: PlacedEdits[];
  /** True if the module's imports may be others next time, or have an order that cannot be played. */
  isUnforeseeable?: boolean;
}

/** What is needed to follow the imports of files on a disk, at once. */
export interface SourceReader extends Parsers, Pick<SpecFinder, 'packageAt'> {
  peek(url: string): string | undefined;
  /** It throws where Node would. */
  resolveOnDisk(specifier: string, parentURL: string): Resolved;
  /** Where a reader has this, `require` is followed too. */
  requireOnDisk?(request: string, parentURL: string): string | undefined;
}

export interface GraphHost
  extends SourceReader, ClearingRules, Pick<LoadingRules, 'onBarrel' | 'debug'>, Pick<Namer, 'nameModule'> {
  resolve(specifier: string, parentURL: string, attributes: Attributes): Task<Resolved>;
  /** A module as Node will get it, with its specs served. */
  load(resolved: Resolved): Task<GraphModule>;
  /** The edits that give a file hidden names of CommonJS and `import defer`; undefined where it needs none. */
  serveImplied(file: File): Task<{ source: string; edits: PlacedEdits } | undefined>;
  /** The paths of a package's files, from its folder. */
  listFiles(folder: string): string[];
  /** Gives an answer that an earlier run has worked out for the same source, or works it out. */
  remember<T>(topic: string, file: File, work: () => T): T;
  /** The URL of the plan's generated module with a number. */
  nameCopy(barrel: string, number: number): string;
}

/** Past this many left-out files, an installed package is taken to change only together with its manifest. */
export const MOST_STAMPED = 100;
