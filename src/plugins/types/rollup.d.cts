/** Serves import specs in Rollup, Rolldown, Vite and Vitest. */
declare function importspec(): { name: string };

export = importspec;
