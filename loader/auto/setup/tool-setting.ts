// The setting of a published tool that calls `enable`. Nothing in it comes from the project of the tool's user.
import { folderOf, withoutQuery } from '../../../src/base/urls.js';
import { Disk } from '../../../src/disk/disk.js';
import { pathOf } from '../../../src/disk/files.js';
import { faultInSettings, keptByVariable, type Project, type Settings } from '../../../src/hosts/project.js';
import { packageOf } from '../../../src/model/index.js';
import { hasNoLoadersYet } from '../../node/other-loaders.js';
import { refuse } from '../../refuse.js';
import { NO_CACHE, privateCache, userCache, type CacheFolder } from './cache-folder.js';
import { baseOf, cacheNameOf, settingAt, type AutoSetting } from './setting.js';

const { isAbsolute, resolve } = process.getBuiltinModule('node:path');
const { pathToFileURL } = process.getBuiltinModule('node:url');

/** The arguments of `enable`, once they have been checked. */
export interface Tool extends Partial<Settings> {
  /** The URL of the file that calls `enable`. */
  entry: string;
  /** The cache's folder, or false for none. */
  cache: string | false | undefined;
}

function callerURL(caller: unknown): string {
  const text = caller instanceof URL ? caller.href : caller;
  if (typeof text === 'string' && text.startsWith('file:') && pathOf(text)) return withoutQuery(text);
  if (typeof text === 'string' && isAbsolute(text)) return pathToFileURL(text).href;
  refuse('ARGUMENT', "enable takes the calling file's import.meta.url or __filename.");
}

/** Throws for a wrong argument. */
export function readEnableArguments(caller: unknown, options: unknown = {}): Tool {
  const entry = callerURL(caller);
  if (typeof options !== 'object' || !options) refuse('ARGUMENT', 'The options of enable must be an object.');
  const { cache, ...settings } = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const fault = faultInSettings(settings)?.replace('Its keys are', 'Its keys are cache,');
  if (fault) refuse('ARGUMENT', `The second argument of enable ${fault}`);
  if (cache !== undefined && cache !== false && (typeof cache !== 'string' || cache === '')) {
    refuse('ARGUMENT', 'The option "cache" of enable must be the path of a folder, or false.');
  }
  return { ...settings, entry, cache };
}

function cacheOf(disk: Disk, { cache }: Tool, root: string): CacheFolder {
  if (cache === false || process.env['IMPORTSPEC_CACHE'] === 'off') return NO_CACHE;
  return cache === undefined ? userCache(cacheNameOf(disk, root), process.env) : privateCache(resolve(cache));
}

export function settingOfTool(disk: Disk, tool: Tool): AutoSetting {
  const { entry } = tool;
  const { folder: root = folderOf(entry), manifest } = packageOf(disk, entry) ?? {};
  const written: unknown = manifest?.importspec ?? {};
  // The tool's user cannot mend a fault in its settings, so the tool then runs whole.
  const own: Partial<Settings> = faultInSettings(written) ? { keep: ['*'] } : (written as Partial<Settings>);
  const project: Project = {
    root,
    isPackage: true,
    keep: [...(own.keep ?? []), ...(tool.keep ?? []), ...keptByVariable(process.env)],
    direct: [...(own.direct ?? []), ...(tool.direct ?? [])],
    speedOnly: tool.speedOnly ?? own.speedOnly ?? false,
  };
  const whereabouts = { project, entry, wrapper: undefined, base: baseOf(disk, root), ...cacheOf(disk, tool, root) };
  return { ...settingAt(whereabouts), noOtherLoaders: hasNoLoadersYet(), isStartedByCode: true };
}
