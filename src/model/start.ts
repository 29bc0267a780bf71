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

/** Where a static import leads. */
export interface Route {
  specifier: string;
  /** The file that Node would give the importer. */
  target: PlannedFile;
  /** The generated module that the importer gets in its place, such as a copy of a barrel with only the needed names. */
  copy: PlannedFile | undefined;
}

export interface PlannedFile {
  url: string;
  format?: string | null | undefined;
  /** Only a file that this plan brings has these. The others were loaded before, or are no ES modules. */
  routes?: Route[] | undefined;
  /** The text of a module that has no file. */
  source?: string | undefined;
  /** For a copy of a barrel, the barrel's URL, from which its imports are resolved. */
  standsFor?: string | undefined;
  edits?: PlacedEdits[] | undefined;
}

/** A left-out file would change another file, or read one of its variables. So it has to run as soon as that other does. */
export interface Hazard {
  leftOut: string;
  other: string;
}

export interface StartPlan {
  /** The root comes first. */
  files: PlannedFile[];
  /** The URLs of the files that Node would have run and this plan does not, in Node's order, one to a line. */
  leftOut: string;
  hazards: Hazard[];
  /** The plan holds only if these files have been loaded. */
  loaded: string[];
  /** The files that an earlier plan left out and this one needs. It holds only if they were left out, in this order. */
  late: string[];
}

/** What earlier plans of the same program have done with a file. */
export type Fate = 'new' | 'loaded' | 'left out';

export interface History {
  fateOf(url: string): Fate;
  /** Where a file that was left out stands in the order in which Node would have run it. */
  rankOf(url: string): number;
  /** The left-out files that have to run as soon as a file does. */
  waitingFor(url: string): readonly string[];
  /** Whether an `import()` has been led to a file. Node will load it, whatever a plan says. */
  isExpected(url: string): boolean;
}

/** What the source of a file shows of its top level. */
export interface Verdict {
  /** The reason why the file has to run, whatever else does. */
  effect?: string | undefined;
  /** The URLs of the files that it changes, or whose variables it reads while they can still change. */
  touches: string[];
}

/** The questions that only a file's code can answer, each with the type of its answer. */
export interface Topics {
  verdict: Verdict;
  /** Whether the file has top-level await. */
  awaits: boolean;
  /** The imports that the file uses while it initialises. */
  early: Array<{ specifier: string; name: string | null }>;
}

export interface Finding<Answer> {
  answer: Answer;
  /** The URLs of the other files whose code was followed for the answer. */
  consulted: string[];
}

/** All that a plan has taken from one file. While an edit leaves that as it is, the plan holds. */
export interface Gist {
  format: string | null | undefined;
  /** A checksum of the file's imports and exports. */
  shape: string;
  /** False if the text has no `await` at all, so that nobody had to ask whether one is at the top level. */
  mayAwait: boolean;
  findings: { [Topic in keyof Topics]?: Finding<Topics[Topic]> };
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

/** What is needed to tell whether a file is cleared. */
export interface ClaimsReader extends ClearingRules, Pick<SourceReader, 'packageAt' | 'peek'> {
  /** The paths of a package's files, from its folder. */
  listFiles(folder: string): string[];
}

/** Gives a finding that an earlier run has made for the same source, or makes it. */
export type Remember = <Answer>(topic: string, file: File, work: () => Finding<Answer>) => Finding<Answer>;

export interface GraphHost
  extends SourceReader, ClaimsReader, Pick<LoadingRules, 'onBarrel' | 'debug'>, Pick<Namer, 'nameModule'> {
  resolve(specifier: string, parentURL: string, attributes: Attributes): Task<Resolved>;
  /** A module as Node will get it, with its specs served. */
  load(resolved: Resolved, attributes: Attributes): Task<GraphModule>;
  /** The edits that give a file hidden names of CommonJS and `import defer`; undefined where it needs none. */
  serveImplied(file: File): Task<{ source: string; edits: PlacedEdits } | undefined>;
  /** Under `speedOnly`, a file that would need those edits is left to Node, which refuses it. */
  readonly refusesImplied: boolean;
  /** Whether a left-out file can be made to run when a later `import()` names the very file that it touches. */
  readonly canCatchUp: boolean;
  /** Whether a file that an earlier plan has read would still be loaded with that source. */
  isUnchanged(file: File): boolean;
  remember: Remember;
  /** The URL of the plan's generated module with a number. */
  nameCopy(barrel: string, number: number): string;
}

/** Past this many left-out files, an installed package is taken to change only together with its manifest. */
export const MOST_STAMPED = 100;
