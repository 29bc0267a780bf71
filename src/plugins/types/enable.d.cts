export interface EnableOptions {
  /** The cache's folder, or false for none. By default it is in the user's own cache folder. */
  cache?: string | false | undefined;
  /** Packages that run whole. They are added to those in the tool's package.json. */
  keep?: readonly string[] | undefined;
  /** Globs, from the tool's root, of files that have no side effects. */
  direct?: readonly string[] | undefined;
  /** Only save time: refuse the CommonJS names and the `import defer` that this Node refuses. */
  speedOnly?: boolean | undefined;
}

export interface Enabled {
  status: 'warm' | 'learning' | 'off';
  /** The cache's folder. Undefined when the status is `off`. */
  cache: string | undefined;
}

/** Starts `importspec/auto` for what the calling file imports from now on. Pass `import.meta.url` or `__filename`. */
export function enable(caller: string | URL, options?: EnableOptions): Enabled;
