// What importspec has to know of Vitest's configuration.
import { join } from 'node:path';
import type { Runner, Tests } from '../../hosts/tool.js';
import { factsFolder } from '../common.js';
import { resolveThrough, type PluginContext } from '../rollup-hooks.js';

interface ProjectConfig {
  dir?: string;
  setupFiles?: string[];
  alias?: unknown;
  browser?: { enabled?: boolean };
  server?: { deps?: { inline?: unknown[] | true } };
}

/** The members of the argument of `configureVitest` that are used here. */
export interface Vitest {
  vitest: { config: { coverage: { enabled?: boolean; exclude?: string[] } } };
  project?: { config: ProjectConfig };
  defineCacheKeyGenerator?(generator: (file: { sourceCode: string }) => false | undefined): void;
  experimental_defineCacheKeyGenerator?: Vitest['defineCacheKeyGenerator'];
}

export function testsOf({ project }: Vitest, folder: string): Tests {
  const { dir, setupFiles = [] } = project?.config ?? {};
  return { runner: 'vitest', paths: [folder, ...(dir ? [dir] : []), ...setupFiles], mocksAll: false };
}

/** Undefined for tests in a browser, which gets each package as one bundle. */
export function runnerFor(
  { vitest, project }: Vitest,
  context: PluginContext,
  folder: string,
  conditions: readonly string[],
): (() => Runner) | undefined {
  const { browser, server, alias } = project?.config ?? {};
  if (browser?.enabled) return undefined;
  const inline = server?.deps?.inline ?? [];
  return () => ({
    resolve: (specifier, importer, kind) => resolveThrough(context, specifier, importer, kind),
    folder,
    cacheFolder: factsFolder(join(folder, 'node_modules/.cache/importspec-vitest')),
    setting: JSON.stringify([conditions, alias], (_, value: unknown) =>
      value instanceof RegExp ? value.source : value,
    ),
    measuresCoverage: vitest.config.coverage.enabled === true,
    leavesPackagesToNode: true,
    mayInlinePackages: inline === true || inline.length > 0,
  });
}
