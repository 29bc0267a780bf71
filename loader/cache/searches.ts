// The looks on which one of Node's searches rests.
import { folderOf, installedIn, parentFolder } from '../../src/base/urls.js';
import { Disk, type Look } from '../../src/disk/disk.js';
import { fileURL } from '../../src/disk/files.js';
import { Resolver } from '../../src/disk/resolver.js';
import { UNKNOWABLE } from '../../src/model/index.js';
import type { KnownFormat } from '../node/direct-require.js';
import type { Search } from '../node/require.js';
import { Cache } from './cache.js';

const { sep } = process.getBuiltinModule('node:path');

/** The looks of a search by our own resolver. They vouch for Node's answer only if both searches end at the same file. */
export function looksOfSearch(disk: Disk, url: string, search: () => string | undefined): Set<Look> {
  const looks = new Set<Look>();
  try {
    return disk.record(looks, search) === url ? looks : looks.add(UNKNOWABLE);
  } catch {
    return looks.add(UNKNOWABLE);
  }
}

export function looksOfRequire({ disk, setting }: Cache, search: Search, url: string): Set<Look> {
  const { request, parent, paths, conditions } = search;
  const resolver = new Resolver(disk, conditions, setting.keepsLinks);
  const places = request.startsWith('.') ? [] : paths.map((path) => fileURL(path + sep));
  const looks = looksOfSearch(disk, url, () => resolver.require(request, fileURL(parent), places));
  return resolver.warnings === 0 ? looks : looks.add(UNKNOWABLE);
}

/** Undefined for a file that is not, or may not be, CommonJS in plain JavaScript. */
export function scriptFormat(disk: Disk, url: string): KnownFormat | undefined {
  if (url.endsWith('.cjs')) return 'commonjs';
  const manifest = url.endsWith('.js') ? disk.packageAt(url)?.manifest : undefined;
  if (!manifest || manifest.isBroken) return undefined;
  return manifest.type === 'commonjs' ? 'commonjs' : manifest.type === undefined ? 'either' : undefined;
}

const isPlainFolder = (disk: Disk, folder: string): boolean =>
  disk.real(folder) === folder && disk.entry(folder)?.isDirectory() === true;

/** The lists of the folders on the way up to a package.json, which has a look of its own. */
function scopeByFolder(disk: Disk, look: Look): Look[] {
  const start = look.slice('scope '.length);
  const top = folderOf(disk.manifestAbove(start) ?? '');
  if (!installedIn(top) || !isPlainFolder(disk, start)) return [look];
  const lists: Look[] = [];
  for (let folder = start; folder !== top; folder = parentFolder(folder) ?? top) lists.push(`list ${folder}`);
  return lists;
}

/** One look at an installed folder shows all that is in it and all that is not, where no link is on the way. */
export function byFolder(disk: Disk, look: Look): Look | Look[] {
  if (look === UNKNOWABLE) return look;
  if (look.startsWith('scope ')) return scopeByFolder(disk, look);
  const url = look.replace(/^at /, '');
  if (disk.entry(url)?.isSymbolicLink() || (url === look && disk.entry(url))) return look;
  let folder = url.endsWith('/') ? parentFolder(url) : folderOf(url);
  while (folder && !disk.entry(folder)) folder = parentFolder(folder);
  if (!folder || !isPlainFolder(disk, folder)) return look;
  if (installedIn(folder)) return `list ${folder}`;
  // The list of all packages would change with each that is installed.
  const [name = ''] = folder.endsWith('/node_modules/') ? url.slice(folder.length).split('/', 1) : [];
  return name === '' ? look : `stem ${folder}${name.replace(/(?<=.)\.(?:js|json|node)$/, '')}`;
}
