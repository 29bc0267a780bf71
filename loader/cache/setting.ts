// All that `auto` settles when it starts. A hooks thread gets a copy.
import { parentFolder } from '../../src/base/urls.js';
import { Disk } from '../../src/disk/disk.js';
import { pathOf } from '../../src/disk/files.js';
import { Resolver } from '../../src/disk/resolver.js';
import { findProject, folderURL, type Project } from '../../src/hosts/project.js';
import type { Warming } from '../../src/model/index.js';
import { hasFlag, keepsSymlinks, unknownFlags } from '../node/flags.js';
import { isWatched } from '../node/watch.js';
import { refuse } from '../refuse.js';
import { currentSetting } from '../start.js';
import type { Setting } from '../types.js';

const { join, resolve } = process.getBuiltinModule('node:path');

export interface AutoSetting extends Setting {
  project: Project;
  /** The URL of the file that Node starts; undefined for code that has no file. Each has a cache file of its own. */
  entry: string | undefined;
  /** The cache's folder; undefined when it is off. */
  cache: string | undefined;
  /** The URL of the folder that can be moved with its cache: the project's, or that of the workspace around it. */
  base: string;
  /** The flags that may change how Node loads, and that importspec does not know. With any, every answer is Node's. */
  unknownFlags: string[];
  keepsLinks: boolean;
  isCovered: boolean;
  /** Where to write what `importspec profile` wants to know. */
  profile: string | undefined;
  warming: Warming | undefined;
  /** While warming, this counts the modules that pass the hooks, in whichever thread those are. */
  activity: Int32Array | undefined;
}

/** Node finds its entry as `require` would, and follows links. */
function entryURL(disk: Disk): string | undefined {
  const given = process.argv[1];
  if (given === undefined || given === '-' || hasFlag('-e', '--eval', '-p', '--print', '-pe')) return undefined;
  return new Resolver(disk, []).require(resolve(given), folderURL('.'));
}

/** The folder in which a user's programs keep their caches. */
export function userCacheFolder(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const inHome = HOME && join(HOME, process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  const folder = XDG_CACHE_HOME || (process.platform === 'win32' ? LOCALAPPDATA : inHome);
  return folder ? join(folder, 'importspec') : undefined;
}

function cacheFolder({ root, isPackage }: Project): string | undefined {
  const given = process.env['IMPORTSPEC_CACHE'];
  if (given) return given === 'off' ? undefined : resolve(given);
  if (!isPackage) return undefined;
  // A write below a folder that `--watch-path` names would restart the program, and the program is not told which those are.
  return isWatched() ? userCacheFolder() : join(pathOf(root) ?? '', 'node_modules/.cache/importspec');
}

function baseOf(disk: Disk, root: string): string {
  for (let folder = parentFolder(root); folder; folder = parentFolder(folder)) {
    const isWorkspace = (at: string): unknown =>
      Object(disk.manifest(at)).workspaces ?? disk.entry(`${at}pnpm-workspace.yaml`);
    if (disk.entry(`${folder}node_modules`) && isWorkspace(folder)) return folder;
  }
  return root;
}

export function autoSetting(disk: Disk): AutoSetting {
  const entry = entryURL(disk);
  const project = findProject(disk, entry, (problem) => refuse('ARGUMENT', problem));
  return settingFor(disk, project, entry, cacheFolder(project));
}

export function settingFor(
  disk: Disk,
  project: Project,
  entry: string | undefined,
  cache: string | undefined,
): AutoSetting {
  const given = process.env['IMPORTSPEC_WARM'];
  const warming = given ? (JSON.parse(given) as Warming) : undefined;
  const thread = warming && `${process.pid}-${process.getBuiltinModule('node:worker_threads').threadId}`;
  return {
    ...currentSetting(),
    project,
    entry,
    cache,
    warming,
    activity: warming && new Int32Array(new SharedArrayBuffer(4)),
    base: baseOf(disk, project.root),
    unknownFlags: unknownFlags(),
    keepsLinks: keepsSymlinks(),
    isCovered: Boolean(process.env['NODE_V8_COVERAGE']) || hasFlag('--experimental-test-coverage'),
    profile: warming?.mode === 'profile' ? join(warming.reports, `${thread}.events`) : undefined,
  };
}
