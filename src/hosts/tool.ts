import type { Maybe } from '../base/task.js';
import type { StandaloneHost } from '../compiler/index.js';
import type { GeneratedRequest, Resolved } from '../model/index.js';

export type ImportKind = 'import' | 'require';

/** What a tool's resolver says. */
export interface Found {
  /** A path, perhaps with a query; or the name of a module that is no file. */
  id: string;
  /** The output imports it, and does not contain it. */
  external?: boolean | undefined;
}

export interface ToolResolved extends Resolved {
  external?: boolean;
  /** The specifier and the importer that the module was asked for by, unless by a path. */
  byName?: { specifier: string; parentURL: string };
}

/** A test runner says where modules may be mocked. */
export interface Tests {
  /** The specifier of the runner's own module. */
  runner: 'vitest' | '@jest/globals';
  /** The project's folders, and the files that set its tests up. */
  paths: string[];
  /** True if the runner mocks modules without being asked. */
  mocksAll: boolean;
}

/** What the option `auto` has to know of a test runner. */
export interface Runner extends Pick<Tool, 'resolve'> {
  /** The folder whose package.json has the settings. */
  folder: string;
  cacheFolder: string | undefined;
  /** A text that changes with whatever the resolver goes by. */
  setting: string;
  measuresCoverage: boolean;
  /** True if Node loads installed packages, and the runner only the project's files. */
  leavesPackagesToNode: boolean;
  /** True if the project asks such a runner to load some packages itself. */
  mayInlinePackages: boolean;
  /** A runner that compiles importers to CommonJS has this. It puts a module on the disk, and returns its path. */
  writeHelper?: ((source: string) => string) | undefined;
}

/** What differs between the bundlers, the test runners and `importspec build`. */
export interface Tool {
  /** The folder from which the output tells its files, as a URL. Undefined where it runs in place, under real URLs. */
  root: string | undefined;
  conditions: readonly string[];
  /** Undefined leaves the question to Node's rules. */
  resolve(specifier: string, importerPath: string, kind: ImportKind): Maybe<Found | undefined>;
  nameGenerated(request: GeneratedRequest, source: string): string;
  nameRuntime(format: 'module' | 'commonjs', importer: string): string;
  /** A tool has this if its generated modules do not lie beside their importer, or if it names files by URL. */
  nameModule?(resolved: ToolResolved, importer: string): string | undefined;
  /** Why no module can be run at first use. */
  whyEager?: string | undefined;
  whyNoRequire?: StandaloneHost['whyNoRequire'];
  tests?: Tests | undefined;
  warn(code: string, message: string): void;
}

export function isCommonJS({ role }: GeneratedRequest): boolean {
  return role === 'require' || role === 'loader';
}

/** A bundler follows the `require` that it gives a module, and no other. */
export function whyNotBundled(isMadeByFile: boolean): string | undefined {
  if (!isMadeByFile) return undefined;
  return 'A require() made by createRequire runs outside the bundle, where no spec is served. Use an import.';
}
