// What parsing has shown of the files of installed packages. It is kept by package, so that an edit to the program, or
// another entry point, does not pay for it again.
import { isInstalled } from '../../src/base/urls.js';
import type { Look } from '../../src/disk/disk.js';
import { packageOf, type File } from '../../src/model/index.js';
import { Cache } from './cache.js';

/** By the topic and the file's URL: a mark of the source, and the answer. */
type Learnt = Record<string, [mark: string, answer: unknown]>;

export class Lessons {
  readonly #cache: Cache;
  readonly #packages = new Map<string, { learnt: Learnt; hasGrown: boolean }>();
  readonly #isDirect: boolean;

  /** With `isDirect`, each source is the file on disk. */
  constructor(cache: Cache, isDirect: boolean) {
    this.#cache = cache;
    this.#isDirect = isDirect;
  }

  remember<T>(topic: string, { url, source }: File, work: () => T): T {
    const { disk, facts, setting } = this.#cache;
    const folder = isInstalled(url) && setting.cache !== undefined ? packageOf(disk, url)?.folder : undefined;
    if (folder === undefined) return work();
    let known = this.#packages.get(folder);
    if (!known)
      this.#packages.set(
        folder,
        (known = { learnt: { ...this.#cache.packageStore(folder).get<Learnt>('lessons') }, hasGrown: false }),
      );
    const key = `${topic} ${url}`;
    // To hash every left-out file would cost a first run more than it could spare a later one.
    const mark = this.#isDirect ? `${source.length} ${disk.entry(url)?.mtimeMs}` : facts.checksum(source);
    if (known.learnt[key]?.[0] !== mark) {
      known.learnt[key] = [mark, work()];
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
