import { createRequire, isBuiltin } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeOf } from '../base/errors.js';
import { folderOf, isTypeScript } from '../base/urls.js';
import type { Resolved } from '../compiler/host.js';
import { pathOf } from './files.js';
import { keepsSymlinks } from './flags.js';
import { NearFiles } from './near-files.js';

export interface ResolverOptions {
  conditions?: readonly string[];
  /** Resolve for every importer as TypeScript would, not only for TypeScript ones. */
  typescript?: boolean;
}

type Resolve = (specifier: string, parentURL: string) => Resolved;

const NOT_FOUND = ['ERR_MODULE_NOT_FOUND', 'ERR_UNSUPPORTED_DIR_IMPORT'];
const SOURCES: Record<string, string[]> = {
  '.js': ['.ts', '.tsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};
const IMPLIED = ['.ts', '.tsx', '.js', '.jsx', '.json'];

/** Node's resolution, and after it what TypeScript and tsx add: `.js` for `.ts`, implied endings, and `paths`. */
export function createResolver({ conditions = [], typescript = false }: ResolverOptions): Resolve {
  const conditionSet = new Set(conditions);
  const keepLinks = keepsSymlinks();
  const files = new NearFiles(keepLinks);
  const results = new Map<string, Resolved>();
  const tsconfigs = new Map<string, unknown>();
  const fileAt = (path: string): string | undefined => files.fileAt(pathToFileURL(path).href);

  function sourceFor(path: string): string | undefined {
    const ending = /\.[^./\\]+$/.exec(path)?.[0] ?? '';
    const candidates = [
      ...(SOURCES[ending] ?? []).map((source) => path.slice(0, -ending.length) + source),
      path,
      ...IMPLIED.map((implied) => path + implied),
      ...IMPLIED.map((implied) => join(path, `index${implied}`)),
    ];
    for (const candidate of candidates) {
      const url = fileAt(candidate);
      if (url) return url;
    }
    return undefined;
  }

  function byPaths(specifier: string, parent: string): string | undefined {
    const { getTsconfig, createPathsMatcher } = require('get-tsconfig') as typeof import('get-tsconfig');
    const config = getTsconfig(parent, 'tsconfig.json', tsconfigs) ?? getTsconfig(parent, 'jsconfig.json', tsconfigs);
    return (config && createPathsMatcher(config))?.(specifier).map(sourceFor).find(Boolean);
  }

  function resolve(specifier: string, parentURL: string): string {
    if (isBuiltin(specifier)) return specifier.startsWith('node:') ? specifier : `node:${specifier}`;
    const parent = pathOf(parentURL);
    const lenient =
      parent !== undefined && (typescript || isTypeScript(parentURL)) && !parentURL.includes('/node_modules/');
    const isPath = /^(?:\.\.?(?:\/|$)|\/|file:)/.test(specifier);
    const wanted = isPath && parent !== undefined ? new URL(specifier, parentURL) : undefined;
    const path = wanted && pathOf(wanted.href);
    // Most imports are of this kind, and need none of the resolver that takes long to load.
    const near = path && (lenient && isTypeScript(parentURL) ? sourceFor(path) : fileAt(path));
    if (wanted && near) return near + wanted.search + wanted.hash;
    try {
      const { moduleResolve } = require('import-meta-resolve') as typeof import('import-meta-resolve');
      return moduleResolve(specifier, new URL(parentURL), conditionSet, keepLinks).href;
    } catch (error) {
      if (!lenient || !NOT_FOUND.includes(codeOf(error) ?? '')) throw error;
      const missing = path ?? pathOf(String((error as { url?: unknown }).url));
      const found = (missing && sourceFor(missing)) ?? (isPath ? undefined : byPaths(specifier, parent));
      if (!found) throw error;
      return found + (wanted?.search ?? '');
    }
  }

  return (specifier, parentURL) => {
    const key = `${folderOf(parentURL)}\0${isTypeScript(parentURL)}\0${specifier}`;
    let result = results.get(key);
    if (!result) results.set(key, (result = { url: resolve(specifier, parentURL) }));
    return result;
  };
}

/** Where `require` finds a file. Undefined for a built-in, and for what it cannot find, which may be TypeScript. */
export function resolveRequired(specifier: string, parentURL: string): Resolved | undefined {
  try {
    const path = createRequire(parentURL).resolve(specifier);
    return isAbsolute(path) ? { url: pathToFileURL(path).href } : undefined;
  } catch {
    return undefined;
  }
}
