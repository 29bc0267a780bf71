// The facts on which Node's answer to a specifier depends, where that is more than a relative path.
import { folderOf } from '../../src/base/urls.js';
import type { Package } from '../../src/compiler/host.js';
import { UNKNOWABLE, type Dependencies } from '../../src/exports/cache.js';
import { parentFolder, type Packages } from '../../src/hosts/files.js';
import type { Facts } from './facts.js';

interface Search {
  specifier: string;
  /** The node_modules folders, in order. */
  places: Iterable<string>;
  /** Under `require`, a file with one of these can be a package too. */
  endings: readonly string[];
}

function packageNameOf(specifier: string): string | undefined {
  return /^(?:@[\w~-][\w.~-]*\/)?[\w~-][\w.~-]*(?=\/|$)/.exec(specifier)?.[0];
}

/** A file that the manifest names outright depends on nothing else. Any other was searched for, or may be a link's. */
function addWithin(evidence: Dependencies, { folder, manifest }: Package, url: string): Dependencies {
  const path = url.slice(folder.length);
  if (!url.startsWith(folder) || path.includes('node_modules/')) return evidence.add(UNKNOWABLE);
  evidence.add(`${folder}package.json`).add(url);
  if (JSON.stringify([manifest.exports, manifest.imports]).includes(`"./${path}"`)) return evidence;
  for (const above of foldersAbove(url)) if (above.startsWith(folder)) evidence.add(above);
  return evidence;
}

function inPlaces(facts: Facts, packages: Packages, { specifier, places, endings }: Search, url: string): Dependencies {
  const evidence: Dependencies = new Set();
  const name = packageNameOf(specifier);
  for (const place of name === undefined ? [] : places) {
    // One fact serves all the packages that are looked for in a folder that is not there.
    evidence.add(`real ${place}`);
    if (!facts.of(`real ${place}`).value) continue;
    evidence.add(`real ${place}${name}`);
    for (const ending of endings) evidence.add(`real ${place}${name}${ending}`);
    const real = facts.of(`real ${place}${name}`).value;
    if (!real) continue;
    const folder = `${real}/`;
    const scope = packages.at(folder);
    return addWithin(evidence, scope?.folder === folder ? scope : { folder, manifest: {} }, url);
  }
  return evidence.add(UNKNOWABLE);
}

function* foldersAbove(url: string): Generator<string> {
  for (let folder: string | undefined = folderOf(url); folder; folder = parentFolder(folder)) yield folder;
}

/** Without `required`, the search is that of `import`. */
export function evidenceFor(
  facts: Facts,
  packages: Packages,
  specifier: string,
  parentURL: string,
  url: string,
  required?: Omit<Search, 'specifier'>,
): Dependencies {
  if (url.startsWith('node:') && !specifier.startsWith('#')) return new Set();
  if (!url.startsWith('file:') || !parentURL.startsWith('file:')) return new Set([UNKNOWABLE]);
  if (/^(?:\.{0,2}\/|file:)/.test(specifier)) return new Set([url, `real ${new URL(specifier, parentURL).href}`]);
  const around: Dependencies = new Set(facts.around(parentURL));
  const scope = packages.at(parentURL);
  const isOwn =
    specifier.startsWith('#') ||
    (scope?.manifest.exports !== undefined && scope.manifest.name === packageNameOf(specifier));
  if (isOwn) return scope ? addWithin(around, scope, url) : around.add(UNKNOWABLE);
  const places = required?.places ?? Array.from(foldersAbove(parentURL), (folder) => `${folder}node_modules/`);
  const search = { specifier, places, endings: required?.endings ?? [] };
  return inPlaces(facts, packages, search, url).add(around);
}
