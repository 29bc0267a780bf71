// What Yarn, TypeScript and tsx add to Node's resolution.
import { isBuiltin, Module } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getOrMake } from '../base/collections.js';
import { codeOf } from '../base/errors.js';
import { folderOf, isInstalled, isPathSpecifier, isTypeScript } from '../base/urls.js';
import type { Resolved } from '../model/index.js';
import { Disk } from './disk.js';
import { pathOf, realPath } from './files.js';
import { Resolver } from './resolver.js';
import { Configs, type Config } from './tsconfig.js';

export interface ResolverOptions {
  conditions: readonly string[];
  /** Resolve for every importer as TypeScript would, not only for TypeScript ones. */
  typescript?: boolean;
  /** The path of the configuration that the user has chosen. */
  config?: string | undefined;
  /** Find a declaration file where there is no code. */
  declarations?: boolean;
}

type Resolve = (specifier: string, parentURL: string) => Resolved;

interface PlugAndPlay {
  resolveRequest(specifier: string, parent: string, options: { conditions: ReadonlySet<string> }): string | null;
}

const NOT_FOUND = ['ERR_MODULE_NOT_FOUND', 'ERR_UNSUPPORTED_DIR_IMPORT', 'MODULE_NOT_FOUND'];
const SOURCES: Record<string, string[]> = {
  '.js': ['.ts', '.tsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};
const IMPLIED = ['.ts', '.tsx', '.js', '.jsx', '.json'];

/** Yarn adds the function, and it gives nothing for a file that Yarn does not manage. */
function plugAndPlayAt(path: string | undefined): PlugAndPlay | null | undefined {
  return path === undefined
    ? undefined
    : (Module as { findPnpApi?(path: string): PlugAndPlay | null }).findPnpApi?.(path);
}

/**
 * Node's resolution or Yarn's, and after it what TypeScript and tsx add: `.js` for `.ts`, implied endings, `paths`,
 * and the sources behind the output of a referenced project.
 */
export function createResolver(
  node: Resolver,
  { conditions, typescript = false, config, declarations }: ResolverOptions,
): Resolve {
  const results = new Map<string, Resolved>();
  const configs = new Configs();
  const fileAt = (path: string): string | undefined => node.fileAt(pathToFileURL(path).href);

  function sourceFor(path: string): string | undefined {
    const ending = /\.[^./\\]+$/.exec(path)?.[0] ?? '';
    const stem = path.slice(0, path.length - ending.length);
    const candidates = [
      ...(SOURCES[ending] ?? []).map((source) => stem + source),
      path,
      ...IMPLIED.map((implied) => path + implied),
      ...IMPLIED.map((implied) => join(path, `index${implied}`)),
      ...(declarations ? [`${stem}.d${SOURCES[ending]?.[0] ?? ending}`, `${path}.d.ts`, join(path, 'index.d.ts')] : []),
    ];
    for (const candidate of candidates) {
      const url = fileAt(candidate);
      if (url) return url;
    }
    return undefined;
  }

  const firstSource = (paths: readonly string[]): string | undefined => paths.map(sourceFor).find(Boolean);
  const sourceOfOutput = (path: string, owner: Config | undefined): string | undefined =>
    owner && firstSource(configs.sourcesOf(realPath(path), owner));

  /** The `main` of a referenced package that is not built yet. Node's error does not say which file it missed. */
  function missingMain(specifier: string, owner: Config | undefined): string | undefined {
    if (owner) {
      for (const { path } of configs.family(owner.path)) {
        const manifest = node.disk.manifest(folderOf(pathToFileURL(path).href));
        if (manifest?.name === specifier && typeof manifest.main === 'string') {
          return join(dirname(path), manifest.main);
        }
      }
    }
    return undefined;
  }

  function byNode(specifier: string, parentURL: string, isPath: boolean): string {
    const parent = pathOf(parentURL);
    const managed = isPath
      ? undefined
      : plugAndPlayAt(parent)?.resolveRequest(specifier, parent ?? '', { conditions: new Set(conditions) });
    return managed ? pathToFileURL(managed).href : node.import(specifier, parentURL);
  }

  function resolve(specifier: string, parentURL: string): string {
    if (isBuiltin(specifier)) return specifier.startsWith('node:') ? specifier : `node:${specifier}`;
    const parent = pathOf(parentURL);
    const isOwn = !isInstalled(parentURL) || (typescript && isTypeScript(parentURL));
    const lenient = parent !== undefined && (typescript || isTypeScript(parentURL)) && isOwn;
    const isPath = isPathSpecifier(specifier);
    const wanted = isPath && parent !== undefined ? new URL(specifier, parentURL) : undefined;
    const path = wanted && pathOf(wanted.href);
    const near = path && lenient && isTypeScript(parentURL) && sourceFor(path);
    if (wanted && near) return near + wanted.search + wanted.hash;
    try {
      const url = byNode(specifier, parentURL, isPath);
      const output = typescript && lenient && isTypeScript(parentURL) && !isInstalled(url) && pathOf(url);
      return (output && sourceOfOutput(output, configs.ownerOf(parent, config))) || url;
    } catch (error) {
      if (!lenient || !NOT_FOUND.includes(codeOf(error) ?? '')) throw error;
      const owner = configs.ownerOf(parent, config);
      const missing = path ?? pathOf(String((error as { url?: unknown }).url)) ?? missingMain(specifier, owner);
      const found =
        (missing && (sourceFor(missing) ?? sourceOfOutput(missing, owner))) ??
        (isPath ? undefined : firstSource(owner?.paths(specifier) ?? []));
      if (!found) throw error;
      return found + (wanted?.search ?? '');
    }
  }

  return (specifier, parentURL) => {
    const key = `${folderOf(parentURL)}\0${isTypeScript(parentURL)}\0${specifier}`;
    return getOrMake(results, key, () => ({ url: resolve(specifier, parentURL) }));
  };
}

/** Where `require` finds a file, by Yarn's rules or Node's. Undefined for a built-in, and for what may be TypeScript. */
export function resolveRequired(disk: Disk, specifier: string, parentURL: string): Resolved | undefined {
  const conditions = ['node', 'require', 'module-sync', 'node-addons'];
  const parent = pathOf(parentURL) ?? '';
  try {
    const managed = plugAndPlayAt(parent)?.resolveRequest(specifier, parent, { conditions: new Set(conditions) });
    const url = managed ? pathToFileURL(managed).href : new Resolver(disk, conditions).require(specifier, parentURL);
    return url === undefined ? undefined : { url };
  } catch {
    // Plug'n'Play and our resolver both throw for a request that leads nowhere.
    return undefined;
  }
}
