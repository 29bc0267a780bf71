/** Serves import specs in Next.js, with Turbopack or webpack. It takes a configuration, a promise of one, or a function that gives one. */
declare function withImportspec<Config extends object = object>(config?: Config): Config;

export = withImportspec;
