import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { TsConfigJsonResolved } from 'get-tsconfig';
import type { Host } from '../compiler/host.js';
import { diskHost } from '../hosts/disk-host.js';
import { readText } from '../hosts/files.js';
import { importConditions } from '../hosts/flags.js';
import { isSource, listSources, type Listing } from '../hosts/source-files.js';
import { UsageError } from './command.js';

export interface Project {
  root: string;
  /** Undefined when there is none: the project is then every source file below the root. */
  configPath: string | undefined;
  /** Imports that are used only as types are erased, as tsc and tsx do unless told otherwise. */
  erasesImports: boolean;
  includes(path: string): boolean;
  /** The source files, and the folders that were searched for them. */
  list(): Listing;
  newHost(): Host;
}



const CONFIGS = ['tsconfig.json', 'jsconfig.json'];



function configIn(folder: string): string | undefined {
  return CONFIGS.map((name) => join(folder, name)).find((path) => existsSync(path));
}

function nearestConfig(folder: string): string | undefined {
  return configIn(folder) ?? (dirname(folder) === folder ? undefined : nearestConfig(dirname(folder)));
}

function readConfig(path: string): TsConfigJsonResolved {
  const { parseTsconfig } = require('get-tsconfig') as typeof import('get-tsconfig');
  try {
    // TypeScript takes an empty file for an empty configuration.
    return readText(path)?.trim() === '' ? {} : parseTsconfig(path);
  } catch (error) {
    throw new UsageError(`${path} cannot be read: ${(error as Error).message}`);
  }
}

/** `given` is a configuration file or a folder. */
export function openProject(given: string | undefined): Project {
  if (given !== undefined && !existsSync(given)) throw new UsageError(`The project ${given} does not exist.`);
  const start = realpathSync(given ?? '.');
  const configPath = given === undefined ? nearestConfig(start) : statSync(start).isFile() ? start : configIn(start);
  const root = configPath ? dirname(configPath) : start;
  const config = configPath ? readConfig(configPath) : {};
  const allowJs = !configPath || basename(configPath) === 'jsconfig.json';
  const compilerOptions = { ...(allowJs && { allowJs }), ...config.compilerOptions };

  const { createFilesMatcher } = require('get-tsconfig') as typeof import('get-tsconfig');
  const matcher = createFilesMatcher({ path: join(root, 'tsconfig.json'), config: { ...config, compilerOptions } });
  const includes = (path: string): boolean => matcher(path) !== undefined;
  const list = (): Listing => {
    const globs = config.include ?? (config.files ? [] : ['.']);
    const found = listSources(globs.map((glob) => resolve(root, glob.replace(/[^/]*[*?].*/, ''))));
    const named = (config.files ?? []).map((file) => resolve(root, file)).filter(isSource);
    return { files: [...new Set([...named, ...found.files.filter(includes)])], folders: [root, ...found.folders] };
  };
  const conditions = [...importConditions(), ...(compilerOptions.customConditions ?? [])];
  const erasesImports = !compilerOptions.verbatimModuleSyntax;
  return {
    root,
    configPath,
    erasesImports,
    includes,
    list,
    newHost: () => diskHost({ typescript: true, conditions }),
  };
}


