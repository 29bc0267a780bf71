// The looks on which a search of `require` rests, and how to make them few.
import { folderOf, installedIn, parentFolder } from '../../../src/base/urls.js';
import { Disk } from '../../../src/disk/disk.js';
import { fileURL } from '../../../src/disk/files.js';
import { lookAt, readLook, type Look } from '../../../src/disk/looks.js';
import { Resolver } from '../../../src/disk/resolver.js';
import { UNKNOWABLE } from '../../../src/model/index.js';
import type { Search } from '../../node/require.js';
import { Cache } from '../store/cache.js';
import { looksOfSearch } from '../store/searches.js';

const { sep } = process.getBuiltinModule('node:path');

/** A file that no package.json gives a type is `untyped`, and is CommonJS unless its syntax says otherwise. */
export type ScriptFormat = 'commonjs' | 'untyped';

/** Where a search leads. Only a file of plain JavaScript that may be CommonJS has a format. */
export interface Found {
  path: string;
  format: ScriptFormat | undefined;
}

export function scriptFormat(disk: Disk, url: string): ScriptFormat | undefined {
  if (url.endsWith('.cjs')) return 'commonjs';
  const manifest = url.endsWith('.js') ? disk.packageAt(url)?.manifest : undefined;
  if (!manifest || manifest.isBroken) return undefined;
  if (manifest.type === undefined) return 'untyped';
  return manifest.type === 'commonjs' ? 'commonjs' : undefined;
}

export function looksOfRequire({ disk, setting }: Cache, search: Search, nodesAnswer: string): Set<Look> {
  const { request, parent, paths, conditions } = search;
  const resolver = new Resolver(disk, conditions, setting.keepsLinks);
  const places = request.startsWith('.') ? [] : paths.map((path) => fileURL(path + sep));
  const looks = looksOfSearch(disk, nodesAnswer, () => resolver.require(request, fileURL(parent), places));
  // Node has to make a search itself in order to warn of it.
  return resolver.warnings === 0 ? looks : looks.add(UNKNOWABLE);
}

const isPlainFolder = (disk: Disk, folder: string): boolean =>
  disk.real(folder) === folder && disk.entry(folder)?.isDirectory() === true;

/** The lists of the folders on the way up to a package.json, which has a look of its own. */
function listsUpToManifest(disk: Disk, start: string): Look[] | undefined {
  const top = folderOf(disk.manifestAbove(start) ?? '');
  if (!installedIn(top) || !isPlainFolder(disk, start)) return undefined;
  const lists: Look[] = [];
  for (let folder = start; folder !== top; folder = parentFolder(folder) ?? top) lists.push(lookAt('list', folder));
  return lists;
}

/** The look at a folder that shows whether something is at a URL. */
function lookAtHolder(disk: Disk, url: string): Look | undefined {
  let folder = url.endsWith('/') ? parentFolder(url) : folderOf(url);
  while (folder && !disk.entry(folder)) folder = parentFolder(folder);
  if (!folder || !isPlainFolder(disk, folder)) return undefined;
  if (installedIn(folder)) return lookAt('list', folder);
  // The list of all packages would change with each that is installed, so only one name in it is looked at.
  const [name = ''] = folder.endsWith('/node_modules/') ? url.slice(folder.length).split('/', 1) : [];
  return name === '' ? undefined : lookAt('stem', folder + name.replace(/(?<=.)\.(?:js|json|node)$/, ''));
}

/**
 * Turns a look into looks at folders, which many searches share. One look at an installed folder shows all that is in
 * it and all that is not, where no link is on the way.
 */
export function byFolder(disk: Disk, look: Look): Look[] {
  if (look === UNKNOWABLE) return [look];
  const { kind, url } = readLook(look);
  if (kind === 'scope') return listsUpToManifest(disk, url) ?? [look];
  const stats = disk.entry(url);
  const needsItself = stats !== undefined && (stats.isSymbolicLink() || kind === 'content');
  return [needsItself ? look : (lookAtHolder(disk, url) ?? look)];
}
