// The TypeScript projects that files belong to.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import type { TsConfigJsonResolved } from 'get-tsconfig';
import { readText } from './files.js';

export interface Config {
  path: string;
  json: TsConfigJsonResolved;
  options: NonNullable<TsConfigJsonResolved['compilerOptions']>;
  includes(file: string): boolean;
  /** Where `paths` sends a specifier. */
  paths(specifier: string): string[];
}

const library = (): typeof import('get-tsconfig') => require('get-tsconfig') as typeof import('get-tsconfig');

export function configIn(folder: string): string | undefined {
  return ['tsconfig.json', 'jsconfig.json'].map((name) => join(folder, name)).find((path) => existsSync(path));
}

export function nearestConfig(folder: string): string | undefined {
  return configIn(folder) ?? (dirname(folder) === folder ? undefined : nearestConfig(dirname(folder)));
}

export function makeConfig(
  path: string,
  json: TsConfigJsonResolved,
  allowJs = basename(path) === 'jsconfig.json',
): Config {
  const options = { ...(allowJs && { allowJs }), ...json.compilerOptions };
  const result = { path, config: { ...json, compilerOptions: options } };
  const matcher = library().createFilesMatcher(result);
  let paths: ((specifier: string) => string[]) | null | undefined;
  return {
    path,
    json,
    options,
    includes: (file) => matcher(file) !== undefined,
    paths: (specifier) => (paths ??= library().createPathsMatcher({ path, config: json }))?.(specifier) ?? [],
  };
}

/** The folders in which `include` looks. */
export function includedFolders({ path, json }: Config): string[] {
  const globs = json.include ?? (json.files ? [] : ['.']);
  return globs.map((glob) => resolve(dirname(path), glob.replace(/[^/]*[*?].*/, '')));
}

export class Configs {
  readonly #read = new Map<string, Config>();
  readonly #families = new Map<string, Config[]>();
  readonly #nearest = new Map<string, string | undefined>();

  /** Reads a configuration, and throws for one that cannot be read. */
  read(path: string): Config {
    let config = this.#read.get(path);
    // TypeScript takes an empty file for an empty configuration.
    config ??= makeConfig(path, readText(path)?.trim() === '' ? {} : library().parseTsconfig(path));
    this.#read.set(path, config);
    return config;
  }

  /** A project, and all that its `references` lead to. */
  family(path: string): Config[] {
    const known = this.#families.get(path);
    if (known) return known;
    const paths = new Set([path]);
    for (const each of paths) {
      for (const reference of this.read(each).json.references ?? []) {
        const at = resolve(dirname(each), reference.path);
        paths.add(statSync(at, { throwIfNoEntry: false })?.isDirectory() ? join(at, 'tsconfig.json') : at);
      }
    }
    const family = [...paths].map((each) => this.read(each));
    this.#families.set(path, family);
    return family;
  }

  /** The project that compiles a file: one of `chosen`'s family if it can, else the nearest. */
  ownerOf(file: string, chosen?: string): Config | undefined {
    const folder = dirname(file);
    if (!this.#nearest.has(folder)) this.#nearest.set(folder, nearestConfig(folder));
    const nearest = this.#nearest.get(folder);
    try {
      const candidates = [chosen, nearest].flatMap((path) => (path === undefined ? [] : this.family(path)));
      const isBeside = chosen !== undefined && dirname(chosen) === dirname(nearest ?? chosen);
      const fallback = isBeside ? chosen : nearest;
      return (
        candidates.find((config) => config.includes(file)) ?? (fallback === undefined ? undefined : this.read(fallback))
      );
    } catch {
      // TypeScript reports it, and Node's rules still hold.
      return undefined;
    }
  }

  /** The places that a file in the `outDir` of one of a family's projects may have been compiled from. */
  sourcesOf(output: string, owner: Config): string[] {
    return this.family(owner.path).flatMap((config) => {
      const { outDir, rootDir } = config.options;
      const folder = dirname(config.path);
      const way = outDir === undefined ? '..' : relative(resolve(folder, outDir), output);
      if (way.startsWith('..') || isAbsolute(way)) return [];
      return (rootDir === undefined ? [folder, ...includedFolders(config)] : [resolve(folder, rootDir)]).map((root) =>
        join(root, way),
      );
    });
  }
}
