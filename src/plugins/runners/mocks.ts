// The files that a project's tests may replace or change. An importer is compiled once for all tests, so it has to know of all.
import { pathToFileURL } from 'node:url';
import { wait, type Task } from '../../base/task.js';
import { readText } from '../../disk/files.js';
import { listSources } from '../../disk/source-files.js';
import type { Tests } from '../../hosts/tool.js';
import { withoutSpec, type ModuleReader } from '../../model/index.js';
import { mentionsIn } from '../../syntax/index.js';

export class Mocks {
  readonly #mocked = new Set<string>();
  readonly #spied = new Set<string>();
  #imported: string[] = [];
  #mocksAny = false;

  isMocked(url: string): boolean {
    return this.#mocksAny || this.#mocked.has(url);
  }

  isSpiedOn(url: string): boolean {
    return this.#spied.has(url);
  }

  /** Whether the project has a specifier that leads into a package otherwise than the given one does. */
  importsOtherPartOf(specifier: string): boolean {
    const [name] = /^(?:@[^/]+\/)?[^/]+/.exec(specifier) ?? [];
    const leadsIn = (other: string): boolean => `${other}/`.startsWith(`${name}/`) || other.includes('node_modules/');
    return this.#imported.some((other) => other !== specifier && leadsIn(other));
  }

  static *find(tests: Omit<Tests, 'runner'>, host: Pick<ModuleReader, 'resolve'>): Task<Mocks> {
    const mocks = new Mocks();
    mocks.#mocksAny = tests.mocksAll;
    const files = listSources(tests.paths).files.map((path) => ({
      url: pathToFileURL(path).href,
      ...mentionsIn(readText(path) ?? ''),
    }));
    const imported = new Set(files.flatMap((file) => file.imported));
    mocks.#imported = [...imported].filter((each) => !each.startsWith('.') || each.includes('node_modules/'));
    function* add(found: Set<string>, specifiers: readonly string[], url: string): Task<void> {
      for (const specifier of new Set(specifiers)) {
        try {
          found.add((yield* wait(host.resolve(withoutSpec(specifier), url, {}))).url);
        } catch {
          // The text names no module that exists, and so no barrel.
        }
      }
    }
    for (const { url, mocked, words, spied, mocksAny } of files) {
      mocks.#mocksAny ||= mocksAny;
      // Jest takes `__mocks__/name.js` for the package of that name without being asked.
      const byPlace = /\/__mocks__\/(.+?)(?:\/index)?\.\w+$/.exec(url)?.slice(1) ?? [];
      yield* add(mocks.#mocked, [...mocked, ...words.filter((word) => imported.has(word)), ...byPlace], url);
      yield* add(mocks.#spied, spied, url);
    }
    return mocks;
  }
}
