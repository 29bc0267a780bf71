// Where the cache lives. A project's is in its node_modules. The user's cache folder serves where that will not do.
import { isSystemError } from '../../../src/base/system-errors.js';
import { ownFileSystem } from '../../node/own-fs.js';
import { isTrusted } from '../../node/trust.js';

const { join } = process.getBuiltinModule('node:path');

export interface CacheFolder {
  /** Undefined when the cache is off. */
  cache: string | undefined;
  /** True for a folder outside the project, which is used only as far as nobody else may write to it. */
  mustBePrivate: boolean;
}

export const NO_CACHE: CacheFolder = { cache: undefined, mustBePrivate: false };

/** The folders of a cache that importspec makes itself. */
export const SUBFOLDERS = ['answers', 'packages', 'bytecode', 'compiled'];

/** True for a folder that is not there, too. */
function isPrivate(folder: string): boolean {
  const stats = ownFileSystem.lstatSync(folder, { throwIfNoEntry: false });
  return !stats || (stats.isDirectory() && isTrusted(ownFileSystem, stats));
}

/** Makes the last of the folders, each of which lies in the one before. There is no cache if others may write to any. */
export function privateCache(...folders: [string, ...string[]]): CacheFolder {
  const cache = folders.at(-1) as string;
  try {
    if (!ownFileSystem.lstatSync(cache, { throwIfNoEntry: false })) {
      ownFileSystem.mkdirSync(cache, { recursive: true, mode: 0o700 });
    }
    const all = [...folders, ...SUBFOLDERS.map((name) => join(cache, name))];
    return all.every(isPrivate) ? { cache, mustBePrivate: true } : NO_CACHE;
  } catch (error) {
    if (isSystemError(error)) return NO_CACHE;
    throw error;
  }
}

function homeOfCaches({ XDG_CACHE_HOME, LOCALAPPDATA, HOME }: NodeJS.ProcessEnv): string | undefined {
  if (XDG_CACHE_HOME) return XDG_CACHE_HOME;
  if (process.platform === 'win32') return LOCALAPPDATA;
  return HOME && join(HOME, process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}

/** A folder of its own, for one tool or project, among the user's caches. */
export function userCache(name: string, variables: NodeJS.ProcessEnv): CacheFolder {
  const home = homeOfCaches(variables);
  return home ? privateCache(join(home, 'importspec'), join(home, 'importspec', name)) : NO_CACHE;
}

/** Node makes the files of its compile cache itself, with whatever modes the umask leaves. */
export function isPrivateThroughout(cache: string, subfolder: string): boolean {
  const isClosedToOthers = (ownFileSystem.lstatSync(cache).mode & 0o011) === 0;
  const folder = join(cache, subfolder);
  if (isClosedToOthers || !process.getuid || !ownFileSystem.lstatSync(folder, { throwIfNoEntry: false })) return true;
  const isOwn = (path: string): boolean => {
    const stats = ownFileSystem.lstatSync(path, { throwIfNoEntry: false });
    // A link's own mode means nothing, and only the owner of its folder can have made it.
    if (!stats || stats.isSymbolicLink()) return true;
    const below = stats.isDirectory() ? ownFileSystem.readdirSync(path) : [];
    return isTrusted(ownFileSystem, stats) && below.every((name) => isOwn(join(path, name)));
  };
  return isOwn(folder);
}
