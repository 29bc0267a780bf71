/** Serves import specs in Rollup, Rolldown, Vite and Vitest. */
declare function importspec(options?: {
  /** In Vitest, takes plain imports of names past barrels, to the files that define them. */
  auto?: boolean;
}): { name: string };

export = importspec;
