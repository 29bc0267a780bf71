// What passes between `importspec warm` or `profile` and the programs that those run.

/** The command sets IMPORTSPEC_WARM to this, as JSON. */
export interface Warming {
  mode: 'learn' | 'freeze' | 'check' | 'profile';
  /** The folder to which each thread writes its report. */
  reports: string;
  /** The process of the command. */
  owner: number;
  /** True under `--until`. A start is then over only when OVER_FILE is there. */
  waitsForText: boolean;
}

/** The command makes a file of this name among the reports, once the program has printed the text of `--until`. */
export const OVER_FILE = 'over';

export interface WarmReport {
  pid: number;
  /** A thread is `settled` once it has loaded nothing for a while. */
  state: 'loading' | 'settled' | 'ended';
  /** Why its start is taken to be over. `awaiting` is a long quiet while the entry's top-level await is pending. */
  overBecause: 'ended' | 'printed' | 'listening' | 'quiet' | 'awaiting' | undefined;
  isMain: boolean;
  time: number;
  /** Undefined when the cache is off. */
  cache: string | undefined;
  /** What was not stored, each with its cause. */
  misses: string[];
  /** False if the next run would be the first to store compiled code. */
  isComplete: boolean;
  /** True under `check` if no compiled code is for this program's flags of V8. */
  hasOtherFlags: boolean;
  /** Why the cache cannot be written, or cannot be used in full. */
  fault: string | undefined;
}

/** Under `warm`, `process` has a list under this symbol, to which each lazy import adds a function that loads its target. */
export const LAZY_TARGETS = 'importspec.lazy targets';
