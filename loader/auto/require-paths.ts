// Speeds up `require`'s search. The resolve hook cannot: it is not told which folders are being searched.
import { Module } from 'node:module';
import { pathToFileURL } from 'node:url';
import { folderOf } from '../../src/base/urls.js';
import { Packages, pathOf } from '../../src/hosts/files.js';
import { NearFiles } from '../../src/hosts/near-files.js';
import type { Setting } from '../types.js';
import { learning } from './learning.js';
import { checksum, type Store } from './store.js';

interface Parent {
  filename?: string | null;
  paths?: string[];
}

interface Resolver {
  _resolveFilename(
    request: string,
    parent: Parent | null | undefined,
    isMain?: boolean,
    options?: { paths?: unknown },
  ): string;
  _findPath: unknown;
  _resolveLookupPaths: unknown;
  _extensions: object;
}

const ENDINGS = ['.js', '.json', '.node'];

export function replayRequirePaths(setting: Setting, openStore: () => Store): void {
  const resolver = Module as unknown as Resolver;
  const { _resolveFilename: resolve, _findPath: findPath, _resolveLookupPaths: lookUp } = resolver;
  const packages = new Packages();
  const found = new Map<string, string>();
  let last = { filename: '', url: '' };
  // A program that patches a step of the search, or adds an ending, changes what Node finds.
  const isNodesOwn = (): boolean =>
    setting.alone &&
    resolver._findPath === findPath &&
    resolver._resolveLookupPaths === lookUp &&
    Object.keys(resolver._extensions).length === ENDINGS.length;

  resolver._resolveFilename = function (request, parent, isMain, options) {
    const byNode = (): string => resolve.call(this, request, parent, isMain, options);
    const { filename, paths } = parent ?? {};
    if (!filename || !paths || isMain || options?.paths !== undefined || Module.isBuiltin(request) || !isNodesOwn())
      return byNode();
    if (filename !== last.filename) last = { filename, url: pathToFileURL(filename).href };
    const { url } = last;
    const store = openStore();
    const { files } = store.facts;

    const spelt = NearFiles.spell(request, url);
    const near = spelt && (files.fileAt(spelt) ?? (files.entry(spelt) ? undefined : files.fileAt(`${spelt}.js`)));
    if (near) return pathOf(near) as string;
    if (!/^[@\w]/.test(request) || request.includes(':')) return byNode();

    const question = `require ${folderOf(url)} ${request} ${checksum(Buffer.from(String(paths)))}`;
    const known = found.get(question) ?? store.get<string>(question);
    const path = known ?? byNode();
    if (!known) {
      const search = { places: paths.map((place) => `${pathToFileURL(place).href}/`), endings: ENDINGS };
      store.set(
        question,
        path,
        learning().evidenceFor(store.facts, packages, request, url, pathToFileURL(path).href, search),
      );
    }
    found.set(question, path);
    return path;
  };
}
