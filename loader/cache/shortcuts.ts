// Replays what Node resolved in earlier runs. A relative path is not stored, as checking it is resolving it.
import { pathToFileURL } from 'node:url';
import { folderOf } from '../../src/base/urls.js';
import { Disk } from '../../src/disk/disk.js';
import { pathOf } from '../../src/disk/files.js';
import { Resolver, spell } from '../../src/disk/resolver.js';
import { UNKNOWABLE, type Dependencies, type Resolved } from '../../src/model/index.js';
import { importConditions, keepsSymlinks } from '../node/flags.js';
import { findRequired } from '../node/require.js';
import type { EarlierAnswers } from '../shortcuts.js';
import type { Setting } from '../types.js';
import { checksum, Store } from './store.js';

/** The looks of a search by our own resolver. They vouch for Node's answer only if both searches end at the same file. */
export function looksBehind(disk: Disk, url: string, search: () => string | undefined): Dependencies {
  const looks = new Set<string>();
  try {
    return disk.record(looks, search) === url ? looks : looks.add(UNKNOWABLE);
  } catch {
    return looks.add(UNKNOWABLE);
  }
}

export function storedAnswers(disk: Disk, store: Store): EarlierAnswers {
  const questionOf = (specifier: string, parentURL: string): string => `import ${folderOf(parentURL)} ${specifier}`;
  const resolver = new Resolver(disk, importConditions(), keepsSymlinks());
  return {
    recall(specifier, parentURL) {
      const question = questionOf(specifier, parentURL);
      const resolved = store.get<Resolved>(question);
      return resolved && { ...resolved, dependencies: store.dependenciesOf(question) };
    },
    learn(specifier, parentURL, { url, format }) {
      // The program's first file has no importer, and a built-in needs no search.
      if (!parentURL.startsWith('file:') || url === `node:${specifier}` || url === specifier) return undefined;
      const dependencies = looksBehind(disk, url, () => resolver.import(specifier, parentURL)).add(url);
      store.set(questionOf(specifier, parentURL), { url, format }, dependencies);
      return dependencies;
    },
    // A package.json can be large, and Node has to parse it only where it resolves by it.
    typeOf(url) {
      const manifest = store.facts.of(`scope ${folderOf(url)}`).value;
      let type = manifest ? store.get<unknown>(`type ${manifest}`) : '';
      if (type === undefined)
        store.set(`type ${manifest}`, (type = disk.packageAt(url)?.manifest.type ?? ''), new Set([manifest]));
      return type;
    },
  };
}

export function replayRequirePaths(setting: Setting, disk: Disk, openStore: () => Store): void {
  const resolver = new Resolver(disk, importConditions().with(1, 'require'), keepsSymlinks());
  const found = new Map<string, string>();
  let last = { filename: '', url: '' };
  findRequired((request, { filename, paths }, byNode) => {
    if (!setting.noOtherLoaders) return byNode();
    if (filename !== last.filename) last = { filename: filename ?? '', url: pathToFileURL(filename ?? '').href };
    const { url } = last;
    const spelt = spell(request, url);
    const near = spelt && (resolver.fileAt(spelt) ?? (disk.entry(spelt) ? undefined : resolver.fileAt(`${spelt}.js`)));
    if (near) return pathOf(near) as string;
    if (!/^[@\w]/.test(request) || request.includes(':')) return byNode();
    const question = `require ${folderOf(url)} ${request} ${checksum(Buffer.from(String(paths)))}`;
    const known = found.get(question) ?? openStore().get<string>(question);
    const path = known ?? byNode();
    const search = (): string | undefined =>
      resolver.require(
        request,
        url,
        paths.map((place) => `${pathToFileURL(place).href}/`),
      );
    if (!known) openStore().set(question, path, looksBehind(disk, pathToFileURL(path).href, search));
    found.set(question, path);
    return path;
  });
}
