// Finds the program's own first file, which is not always the one that Node was told to start.
import { Disk } from '../../../src/disk/disk.js';
import { workingFolder } from '../../../src/disk/files.js';
import { Resolver } from '../../../src/disk/resolver.js';
import { folderURL, type Surroundings } from '../../../src/hosts/project.js';
import { hasFlag } from '../../node/flags.js';
import { isMainThread } from '../../node/versions.js';

const { basename, resolve } = process.getBuiltinModule('node:path');

export interface Program extends Surroundings {
  /** The URL of its first file; undefined for code that has no file. */
  entry: string | undefined;
  /** The URL of the script of a process manager that runs first, and then loads the entry. */
  wrapper: string | undefined;
}

/** Node finds its entry as `require` would, and follows links. */
export function entryAt(disk: Disk, path: string): string | undefined {
  return new Resolver(disk, []).require(resolve(workingFolder(), path), folderURL('.'));
}

/**
 * The variables that the app will have, if pm2 is about to start one. In cluster mode the process has the daemon's
 * variables and folder, and the app's are in `pm2_env`. In fork mode it has the app's, which its children inherit too.
 * https://github.com/Unitech/pm2/blob/master/lib/ProcessContainer.js
 */
function variablesUnderPm2(started: string): NodeJS.ProcessEnv | undefined {
  const { pm2_env: ofApp, pm_exec_path: entry } = process.env;
  if (!isMainThread()) return undefined;
  if (ofApp) return { ...process.env, ...(JSON.parse(ofApp) as NodeJS.ProcessEnv) };
  return entry && basename(started).startsWith('ProcessContainer') ? process.env : undefined;
}

export function startedProgram(disk: Disk): Program {
  const started = process.argv[1];
  const here = { wrapper: undefined, folder: '.', variables: process.env };
  if (started === undefined || started === '-' || hasFlag('-e', '--eval', '-p', '--print', '-pe')) {
    return { ...here, entry: undefined };
  }
  const variables = variablesUnderPm2(started);
  const { pm_exec_path: entry, pm_cwd: folder = '.' } = variables ?? {};
  if (!variables || !entry) return { ...here, entry: entryAt(disk, started) };
  return { entry: entryAt(disk, entry), wrapper: entryAt(disk, started), folder, variables };
}
