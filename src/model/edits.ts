// What goes into the compiler, and what comes out.
export interface File {
  url: string;
  source: string;
}

/** Text to put in the place of one statement, or of its specifier and attributes alone. It has no closing semicolon. */
export interface Edit {
  start: number;
  end: number;
  text: string;
}

export interface GeneratedModule {
  /** The specifier under which the host serves this generated module. */
  specifier: string;
  source: string;
}

/** The URLs of the files that an answer came from. Answers share the sets of the answers that they were built on. */
export type Dependencies = Set<string | Dependencies>;

/** This stands among the dependencies of an answer that cannot be checked without working it out again, such as a probe's. */
export const UNKNOWABLE = 'unknowable:';

export function flatten(dependencies: Dependencies): Set<string> {
  const all = new Set<string | Dependencies>([dependencies]);
  for (const each of all) if (typeof each !== 'string') for (const inner of each) all.add(inner);
  return new Set([...all].filter((each) => typeof each === 'string'));
}
