// All that `auto` settles when it starts. A hooks thread gets a copy.
import { checksum } from '../../../src/base/checksum.js';
import { parentFolder } from '../../../src/base/urls.js';
import { Disk } from '../../../src/disk/disk.js';
import { pathOf } from '../../../src/disk/files.js';
import { findProject, folderURL, isInstalledTool, type Project } from '../../../src/hosts/project.js';
import { packageOf, type Warming } from '../../../src/model/index.js';
import { hasFlag, keepsSymlinks, nodeFlags } from '../../node/flags.js';
import { unknownAmong } from '../../node/known-flags.js';
import { isWatched } from '../../node/watch.js';
import { refuse } from '../../refuse.js';
import { currentSetting } from '../../start.js';
import type { Setting } from '../../types.js';
import { NO_CACHE, userCache, type CacheFolder } from './cache-folder.js';
import { startedProgram, type Program } from './program.js';

const { join, resolve } = process.getBuiltinModule('node:path');

/** The part of the setting that says whose start this is. */
export interface Whereabouts extends CacheFolder, Pick<Program, 'entry' | 'wrapper'> {
  project: Project;
  /** The URL of the folder that can be moved with its cache: the project's, or that of the workspace around it. */
  base: string;
}

/** What the hooks count for `warm`, in whichever thread they are. Each is an index of `AutoSetting.activity`. */
export const ACTIVITY = { loads: 0, loadsOfEntry: 1 };

export interface AutoSetting extends Setting, Whereabouts {
  /** The flags that may change how Node loads, and that importspec does not know. With any, every answer is Node's. */
  unknownFlags: string[];
  keepsLinks: boolean;
  isCovered: boolean;
  /** Whether a hooks thread can tell `import()` from `import.meta.resolve`. */
  marksBlockingRequests: boolean;
  /** Where to write what `importspec profile` wants to know. */
  profile: string | undefined;
  warming: Warming | undefined;
  activity: Int32Array | undefined;
}

export function isSwitchedOff(variables: NodeJS.ProcessEnv): boolean {
  return variables['IMPORTSPEC_AUTO'] === 'off';
}

export function baseOf(disk: Disk, root: string): string {
  const isWorkspace = (folder: string): boolean =>
    Boolean(Object(disk.manifest(folder)).workspaces ?? disk.entry(`${folder}pnpm-workspace.yaml`));
  for (let folder = parentFolder(root); folder; folder = parentFolder(folder)) {
    if (disk.entry(`${folder}node_modules`) && isWorkspace(folder)) return folder;
  }
  return root;
}

/** The name of a package's folder among the user's caches. */
export function cacheNameOf(disk: Disk, root: string): string {
  return `${String(disk.manifest(root)?.name ?? 'tool').replace(/\W+/g, '-')}-${checksum(root)}`;
}

function cacheOf(disk: Disk, { root, isPackage }: Project, { entry, folder, variables }: Program): CacheFolder {
  const given = variables['IMPORTSPEC_CACHE'];
  if (given === 'off') return NO_CACHE;
  if (given) return { cache: resolve(pathOf(folderURL(folder)) ?? '', given), mustBePrivate: false };
  const isTool = entry !== undefined && isInstalledTool(entry);
  if (!isPackage && !isTool) return NO_CACHE;
  // A write below a folder that `--watch-path` names would restart the program, and the program is not told which those are.
  if (!isPackage || isWatched()) return userCache(cacheNameOf(disk, root), variables);
  return { cache: join(pathOf(root) ?? '', 'node_modules/.cache/importspec'), mustBePrivate: false };
}

function projectOf(disk: Disk, program: Program): Project {
  const { entry } = program;
  const project = findProject(disk, entry, (problem) => refuse('ARGUMENT', problem), program);
  if (project.isPackage || entry === undefined || !isInstalledTool(entry)) return project;
  // Outside any project a tool is its own, so that one cache serves it in every folder.
  return { ...project, root: packageOf(disk, entry)?.folder ?? project.root };
}

/** The setting under the flag. Undefined where `auto` has been switched off. */
export function settingOfProgram(disk: Disk, program: Program = startedProgram(disk)): AutoSetting | undefined {
  const { entry, wrapper, variables } = program;
  if (isSwitchedOff(variables)) return undefined;
  const project = projectOf(disk, program);
  return settingAt({ project, entry, wrapper, base: baseOf(disk, project.root), ...cacheOf(disk, project, program) });
}

export function settingAt(whereabouts: Whereabouts): AutoSetting {
  const given = process.env['IMPORTSPEC_WARM'];
  const warming = given ? (JSON.parse(given) as Warming) : undefined;
  const thread = warming && `${process.pid}-${process.getBuiltinModule('node:worker_threads').threadId}`;
  return {
    ...currentSetting(),
    ...whereabouts,
    warming,
    activity: warming && new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT)),
    unknownFlags: unknownAmong(nodeFlags()),
    keepsLinks: keepsSymlinks(),
    isCovered: Boolean(process.env['NODE_V8_COVERAGE']) || hasFlag('--experimental-test-coverage'),
    marksBlockingRequests: false,
    profile: warming?.mode === 'profile' ? join(warming.reports, `${thread}.events`) : undefined,
  };
}
