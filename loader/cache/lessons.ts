// What parsing has shown of the files of installed packages. It is kept by package, so that an edit to the program, or
// another entry point, does not pay for it again.
import { isInstalled } from '../../src/base/urls.js';
import type { Look } from '../../src/disk/disk.js';
import { packageOf, type File } from '../../src/model/index.js';
import { Cache } from './cache.js';

/** By the topic and the file's URL: the hash of the source, and the answer. */
type Learnt = Record<string, [hash: string, answer: unknown]>;

export class Lessons {
  readonly #cache: Cache;
  readonly #packages = new Map<string, { learnt: Learnt; hasGrown: boolean }>();
  readonly #hashes = new Map<string, string>();

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  remember<T>(topic: string, { url, source }: File, work: () => T): T {
    const { disk, setting } = this.#cache;
    const folder = isInstalled(url) && setting.cache !== undefined ? packageOf(disk, url)?.folder : undefined;
    if (folder === undefined) return work();
    let known = this.#packages.get(folder);
    if (!known)
      this.#packages.set(
        folder,
        (known = { learnt: { ...this.#cache.packageStore(folder).get<Learnt>('lessons') }, hasGrown: false }),
      );
    const key = `${topic} ${url}`;
    const hash = this.#hashes.get(url) ?? this.#cache.facts.checksum(source);
    this.#hashes.set(url, hash);
    if (known.learnt[key]?.[0] !== hash) {
      known.learnt[key] = [hash, work()];
      known.hasGrown = true;
    }
    return known.learnt[key]?.[1] as T;
  }

  /** A verdict may have followed calls into other packages, so it rests on their manifests too. */
  store(looks: ReadonlySet<Look>): void {
    const { disk } = this.#cache;
    for (const [folder, { learnt, hasGrown }] of this.#packages) {
      if (!hasGrown) continue;
      const { dependencies, peerDependencies } = disk.manifest(folder) ?? {};
      const names = Object.keys({ ...dependencies, ...peerDependencies });
      const others = [...looks].filter(
        (look) => look.endsWith('/package.json') && names.some((name) => look.endsWith(`/${name}/package.json`)),
      );
      this.#cache.packageStore(folder).set('lessons', learnt, [`${folder}package.json`, ...others]);
    }
  }
}
