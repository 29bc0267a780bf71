// Keeps what is known of installed packages between runs of the tests, in one file for each package.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { getOrMake } from '../../base/collections.js';
import { isSystemError } from '../../base/system-errors.js';
import { homeOf } from '../../compiler/start.js';
import type { Disk } from '../../disk/disk.js';
import { readText } from '../../disk/files.js';
import { writeAtomically } from '../../disk/write.js';
import type { FileFacts } from '../../model/index.js';

declare const BUILD_ID: string;

/** The facts hold while every file that they came from has its stamp. */
interface Stored {
  stamps: Array<[url: string, stamp: string]>;
  facts: FileFacts[];
}

const digest = (text: string): string => createHash('sha1').update(text).digest('hex');

export class FactsStore {
  readonly #disk: Disk;
  readonly #folder: string | undefined;
  readonly #setting: string;
  readonly #packages = new Map<string, Map<string, FileFacts>>();
  readonly #grown = new Set<string>();

  /** `setting` is all that the runner's resolver goes by. Without a folder, nothing is kept. */
  constructor(disk: Disk, folder: string | undefined, setting: string) {
    this.#disk = disk;
    this.#folder = folder;
    this.#setting = setting;
  }

  #pathFor(home: string): string | undefined {
    const name = digest(`${this.#setting}\0${home}`).slice(0, 20);
    return this.#folder === undefined || home === '' ? undefined : join(this.#folder, `${name}.json`);
  }

  #stampOf(url: string): string {
    const stats = this.#disk.entry(url);
    return stats ? `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
  }

  #read(home: string): FileFacts[] {
    const path = this.#pathFor(home);
    const [seal, text = ''] = (path === undefined ? '' : (readText(path) ?? '')).split('\n');
    // The seal shows that the file is whole, and that this release has written it.
    if (seal !== digest(BUILD_ID + text)) return [];
    const { stamps, facts } = JSON.parse(text) as Stored;
    return stamps.every(([url, stamp]) => this.#stampOf(url) === stamp) ? facts : [];
  }

  #packageAt(home: string): Map<string, FileFacts> {
    return getOrMake(this.#packages, home, () => new Map(this.#read(home).map((facts) => [facts.url, facts])));
  }

  recall(url: string): FileFacts | undefined {
    // The disk keeps this look. One that came after the file is read could pair its old text with a new stamp.
    this.#disk.entry(url);
    return this.#packageAt(homeOf(url)).get(url);
  }

  learn(facts: FileFacts): void {
    this.#packageAt(homeOf(facts.url)).set(facts.url, facts);
    this.#grown.add(homeOf(facts.url));
  }

  save(): void {
    for (const home of this.#grown) {
      const path = this.#pathFor(home);
      if (path === undefined) continue;
      const facts = [...this.#packageAt(home).values()];
      const files = facts.flatMap(({ url, imports, consulted = [] }) => [
        url,
        ...imports.map((each) => each.url),
        ...consulted,
      ]);
      const urls = new Set([...files, ...files.map((url) => `${homeOf(url)}package.json`)]);
      const stored: Stored = { stamps: [...urls].map((url) => [url, this.#stampOf(url)]), facts };
      const text = JSON.stringify(stored);
      try {
        writeAtomically(path, `${digest(BUILD_ID + text)}\n${text}`);
      } catch (error) {
        // A folder that cannot be written only costs the next run time.
        if (!isSystemError(error)) throw error;
      }
    }
    this.#grown.clear();
  }
}
