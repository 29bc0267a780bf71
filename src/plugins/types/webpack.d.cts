/** Serves import specs in webpack and Rspack. */
declare function importspec(): { apply(compiler: unknown): void };

export = importspec;
