// The setting of a published tool that calls `enable`. Nothing in it comes from the project of the tool's user.
import { folderOf } from '../../src/base/urls.js';
import { Disk } from '../../src/disk/disk.js';
import { pathOf } from '../../src/disk/files.js';
import { faultInSettings, keptByVariable, type Settings } from '../../src/hosts/project.js';
import { packageOf } from '../../src/model/index.js';
import { hasNoLoadersYet } from '../node/other-loaders.js';
import { ownFileSystem } from '../node/own-fs.js';
import { refuse } from '../refuse.js';
import { checksum } from './facts.js';
import { settingFor, userCacheFolder, type AutoSetting } from './setting.js';

const { isAbsolute, join, resolve } = process.getBuiltinModule('node:path');
const { pathToFileURL } = process.getBuiltinModule('node:url');

export interface EnableOptions extends Partial<Settings> {
  /** The cache's folder, or false for none. */
  cache?: string | false;
}

function callerURL(caller: unknown): string {
  const text = caller instanceof URL ? caller.href : caller;
  if (typeof text === 'string' && text.startsWith('file:') && pathOf(text)) return text.replace(/[?#].*/s, '');
  if (typeof text === 'string' && isAbsolute(text)) return pathToFileURL(text).href;
  refuse('ARGUMENT', "enable takes the calling file's import.meta.url or __filename.");
}

function readOptions(options: unknown): EnableOptions {
  if (typeof options !== 'object' || !options) refuse('ARGUMENT', 'The options of enable must be an object.');
  const { cache, ...lists } = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const fault = faultInSettings(lists);
  if (fault)
    refuse('ARGUMENT', `The second argument of enable ${fault.replace('keep and direct', 'cache, keep and direct')}`);
  if (cache !== undefined && cache !== false && (typeof cache !== 'string' || cache === ''))
    refuse('ARGUMENT', 'The option "cache" of enable must be the path of a folder, or false.');
  return { ...lists, cache };
}

/** Whoever can write to the cache can change what the tool runs, so it has to be its user's alone, or root's. */
function isPrivate(folder: string): boolean {
  try {
    const look = (): ReturnType<typeof ownFileSystem.lstatSync> =>
      ownFileSystem.lstatSync(folder, { throwIfNoEntry: false });
    if (!look()) ownFileSystem.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const stats = look();
    const isOwn =
      !process.getuid || ([0, process.getuid()].includes(Number(stats?.uid)) && (Number(stats?.mode) & 0o022) === 0);
    return isOwn && stats?.isDirectory() === true;
  } catch {
    return false;
  }
}

function cacheOf(given: EnableOptions['cache'], name: string): string | undefined {
  if (given === false || process.env['IMPORTSPEC_CACHE'] === 'off') return undefined;
  const shared = userCacheFolder();
  const folders = given === undefined ? (shared ? [shared, join(shared, name)] : []) : [resolve(given)];
  return folders.every(isPrivate) ? folders.at(-1) : undefined;
}

/** Throws for a wrong argument, and changes nothing until the function that it returns is called. */
export function toolSetting(disk: Disk, caller: unknown, given: unknown = {}): () => AutoSetting {
  const [entry, { cache, keep = [], direct = [] }] = [callerURL(caller), readOptions(given)];
  return () => {
    const { folder: root = folderOf(entry), manifest } = packageOf(disk, entry) ?? {};
    const written: unknown = manifest?.importspec ?? {};
    // The tool's user cannot mend a fault in its settings, so the tool then runs whole.
    const own = faultInSettings(written) ? { keep: ['*'] } : (written as Partial<Settings>);
    const project = {
      root,
      isPackage: true,
      keep: [...(own.keep ?? []), ...keep, ...keptByVariable()],
      direct: [...(own.direct ?? []), ...direct],
    };
    const name = `${String(manifest?.name ?? 'tool').replace(/\W+/g, '-')}-${checksum(root)}`;
    return { ...settingFor(disk, project, entry, cacheOf(cache, name)), noOtherLoaders: hasNoLoadersYet() };
  };
}
