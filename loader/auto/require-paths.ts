// Replays where `require` found packages. The resolve hook cannot: it is not told which folders are being searched.
import { Module } from 'node:module';
import { pathToFileURL } from 'node:url';
import { Packages } from '../../src/hosts/files.js';
import type { Setting } from '../types.js';
import { learning } from './learning.js';
import type { Store } from './store.js';

type FindPath = (
  request: string,
  paths: string[] | null | undefined,
  isMain?: boolean,
  conditions?: Set<string>,
) => string | false;

const ENDINGS = ['.js', '.json', '.node'];

export function replayRequirePaths(setting: Setting, openStore: () => Store): void {
  const loader = Module as unknown as { _findPath: FindPath; _extensions: object };
  const { _findPath: findPath } = loader;
  const packages = new Packages();
  const found = new Map<string, string>();
  loader._findPath = function (request, paths, isMain, conditions) {
    const isUsual = setting.alone && !isMain && /^[@\w]/.test(request) && !request.includes(':');
    // A program that adds an ending changes what Node finds.
    if (!isUsual || !paths?.length || Object.keys(loader._extensions).length !== ENDINGS.length) {
      return findPath.call(this, request, paths, isMain, conditions);
    }
    const store = openStore();
    const question = `require ${request} ${paths.join(' ')} ${[...(conditions ?? [])]}`;
    const known = found.get(question) ?? store.get<string>(question);
    const path = known ?? findPath.call(this, request, paths, isMain, conditions);
    if (path && !known) {
      const places = paths.map((place) => `${pathToFileURL(place).href}/`);
      store.set(
        question,
        path,
        learning().evidenceInPlaces(store.facts, packages, request, places, pathToFileURL(path).href, ENDINGS),
      );
    }
    if (path) found.set(question, path);
    return path;
  };
}
