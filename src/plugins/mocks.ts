// Finds the files that a project's tests mock. An importer is compiled once for all tests, so it has to know of all.
import { pathToFileURL } from 'node:url';
import { wait, type Task } from '../base/task.js';
import { readText } from '../disk/files.js';
import { listSources } from '../disk/source-files.js';
import type { Host } from '../model/index.js';
import { mockedSpecifiers, parseEitherWay } from '../syntax/index.js';
import { mayMock } from '../syntax/marks.js';

export function* findMocked(folder: string, host: Host): Task<Set<string>> {
  const mocked = new Set<string>();
  for (const path of listSources([folder]).files) {
    const file = { url: pathToFileURL(path).href, source: readText(path) ?? '' };
    if (mayMock(file.source)) {
      for (const specifier of mockedSpecifiers((yield* parseEitherWay(host, file)).program)) {
        try {
          mocked.add((yield* wait(host.resolve(specifier, file.url, {}))).url);
        } catch {
          // A mock of a module that does not exist replaces no barrel.
        }
      }
    }
  }
  return mocked;
}
