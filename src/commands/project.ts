import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { conditionsOf } from '../../loader/node/flags.js';
import { Disk } from '../disk/disk.js';
import { pathOf } from '../disk/files.js';
import { isSource, listSources, type Listing } from '../disk/source-files.js';
import { configIn, Configs, includedFolders, makeConfig, nearestConfig, type Config } from '../disk/tsconfig.js';
import { diskHost } from '../hosts/disk-host.js';
import type { Host } from '../model/index.js';
import { UsageError } from './command.js';

export interface Project extends Config {
  root: string;
  /** Without a configuration, the project is every source file below the root. */
  isConfigured: boolean;
  /** Lists the project's files, and the folders that were searched for them. */
  list(isWanted?: (path: string) => boolean): Listing;
  newHost(declarations?: boolean, disk?: Disk): Host;
  /** The compiler options for any file, which may belong to another project. */
  optionsFor(path: string): Config['options'] | undefined;
}

function projectOf(config: Config, configs: Configs, isConfigured: boolean): Project {
  const root = dirname(config.path);
  const chosen = isConfigured ? config.path : undefined;
  const conditions = [...conditionsOf('import'), ...(config.options.customConditions ?? [])];
  return {
    ...config,
    root,
    isConfigured,
    list(isWanted = isSource) {
      const found = listSources(includedFolders(config), isWanted);
      const named = (config.json.files ?? []).map((file) => resolve(root, file)).filter(isWanted);
      return {
        files: [...new Set([...named, ...found.files.filter(config.includes)])],
        folders: [root, ...found.folders],
      };
    },
    newHost: (declarations = false, disk = new Disk()) => ({
      ...diskHost({ typescript: true, conditions, config: chosen, declarations }, disk),
      prefersOxc: true,
      emitsMetadata: (url) => configs.ownerOf(pathOf(url) ?? '', chosen)?.options.emitDecoratorMetadata === true,
    }),
    optionsFor: (path) => configs.ownerOf(path, chosen)?.options,
  };
}

/** A project, and after it those that its `references` lead to. `given` is a configuration file or a folder. */
export function openProjects(given: string | undefined): [Project, ...Project[]] {
  if (given !== undefined && !existsSync(given)) throw new UsageError(`The project ${given} does not exist.`);
  const start = realpathSync(given ?? '.');
  const path = given === undefined ? nearestConfig(start) : statSync(start).isFile() ? start : configIn(start);
  const configs = new Configs();
  if (path === undefined) return [projectOf(makeConfig(join(start, 'tsconfig.json'), {}, true), configs, false)];
  try {
    return configs.family(path).map((config) => projectOf(config, configs, true)) as [Project, ...Project[]];
  } catch (error) {
    throw new UsageError(`${path} cannot be read: ${(error as Error).message}`);
  }
}

/** The project that a folder belongs to. A configuration that cannot be read is TypeScript's to report. */
export function projectAround(folder: string): Project {
  const path = nearestConfig(folder);
  const configs = new Configs();
  try {
    if (path !== undefined) return projectOf(configs.read(path), configs, true);
  } catch {
    // Node's rules still hold.
  }
  return projectOf(makeConfig(join(folder, 'tsconfig.json'), {}, true), configs, false);
}

/** Makes Yarn's packages readable for a command that was not started through Yarn. */
export function joinPlugAndPlay(folder = process.cwd()): void {
  const path = join(folder, '.pnp.cjs');
  if ('pnp' in process.versions || existsSync(join(folder, 'node_modules/.package-lock.json'))) return;
  if (existsSync(path)) (require(path) as { setup(): void }).setup();
  else if (dirname(folder) !== folder) joinPlugAndPlay(dirname(folder));
}
