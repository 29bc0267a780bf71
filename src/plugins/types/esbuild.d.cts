/** Serves import specs in esbuild. List it before any plugin that loads JavaScript or TypeScript. */
declare function importspec(): { name: string; setup(build: unknown): void };

export = importspec;
