// What parsing has shown of the files of installed packages. It is kept by package, so that an edit to the program, or
// another entry point, does not pay for it again.
import { checksum } from '../../../src/base/checksum.js';
import { isInstalled } from '../../../src/base/urls.js';
import type { Look } from '../../../src/disk/looks.js';
import { packageOf, type File, type Finding } from '../../../src/model/index.js';
import type { Cache } from '../store/cache.js';
import type { Question } from '../store/store.js';
import type { Access } from './kept-plan.js';

/** By the topic and the file's URL: a mark of the source, and the answer. */
type Learnt = Record<string, [mark: string, answer: unknown]>;

const LESSONS: Question<Learnt> = { key: 'lessons' };

export class Lessons {
  readonly #cache: Cache;
  readonly #access: Access;
  /** By the URL of a package's folder. */
  readonly #packages = new Map<string, Learnt>();
  readonly #grown = new Set<string>();

  constructor(cache: Cache, access: Access) {
    this.#cache = cache;
    this.#access = access;
  }

  #markOf({ url, source }: File): string {
    // To hash every left-out file would cost a first run more than it could spare a later one.
    return this.#access === 'disk' ? `${source.length} ${this.#cache.disk.entry(url)?.mtimeMs}` : checksum(source);
  }

  remember<Answer>(topic: string, file: File, work: () => Finding<Answer>): Finding<Answer> {
    const { disk, setting } = this.#cache;
    const folder = isInstalled(file.url) && setting.cache !== undefined ? packageOf(disk, file.url)?.folder : undefined;
    if (folder === undefined) return work();
    const learnt = this.#packages.get(folder) ?? { ...this.#cache.packageStore(folder).get(LESSONS) };
    this.#packages.set(folder, learnt);
    const key = `${topic} ${file.url}`;
    const mark = this.#markOf(file);
    const [knownMark, known] = learnt[key] ?? [];
    // Which files were consulted matters only after an edit to one of the project's own, which a package does not import.
    if (knownMark === mark) return { answer: known as Answer, consulted: [] };
    const { answer } = work();
    learnt[key] = [mark, answer];
    this.#grown.add(folder);
    return { answer, consulted: [] };
  }

  /** A verdict may have followed calls into other packages, so it rests on those of their manifests that are among `looks`. */
  store(looks: ReadonlySet<Look>): void {
    if (this.#grown.size === 0) return;
    const manifests = [...looks].filter((look) => look.endsWith('/package.json'));
    for (const folder of this.#grown) {
      const { dependencies, peerDependencies } = this.#cache.disk.manifest(folder) ?? {};
      const names = Object.keys({ ...dependencies, ...peerDependencies });
      const others = manifests.filter((look) => names.some((name) => look.endsWith(`/${name}/package.json`)));
      const learnt = this.#packages.get(folder) as Learnt;
      this.#cache.packageStore(folder).set(LESSONS, learnt, [`${folder}package.json`, ...others]);
    }
  }
}
