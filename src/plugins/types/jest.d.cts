declare namespace importspec {
  interface Options {
    /** The transformer to hand on to, perhaps with its options. The default is babel-jest, and false is none. */
    transformer?: string | [name: string, options: object] | false;
    /** Takes plain imports of names past barrels, to the files that define them. */
    auto?: boolean;
    /** Any other option goes to the transformer. */
    [option: string]: unknown;
  }

  /** Jest calls it when `importspec/jest` is named in `transform`. */
  function createTransformer(options?: Options): {
    process(source: string, path: string, options: unknown): { code: string };
    getCacheKey(source: string, path: string, options: unknown): string;
  };

  /** Jest calls these two when `importspec/jest` is the `dependencyExtractor`. */
  function extract(code: string, path: string, usual: (code: string) => Set<string>): Set<string>;
  function getCacheKey(): string;
}

export = importspec;
