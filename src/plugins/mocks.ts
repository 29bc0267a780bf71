// Finds the files that a project's tests mock. An importer is compiled once for all tests, so it has to know of all.
import { pathToFileURL } from 'node:url';
import { wait, type Task } from '../base/task.js';
import type { Host } from '../compiler/host.js';
import { readText } from '../hosts/files.js';
import { listSources } from '../hosts/source-files.js';
import { MOCK_CALL } from './detect.js';

export function* findMocked(folder: string, host: Host): Task<Set<string>> {
  const mocked = new Set<string>();
  for (const path of listSources([folder]).files) {
    for (const [, , specifier = ''] of readText(path)?.matchAll(MOCK_CALL) ?? []) {
      try {
        mocked.add((yield* wait(host.resolve(specifier, pathToFileURL(path).href, {}))).url);
      } catch {
        // A mock of a module that does not exist replaces no barrel.
      }
    }
  }
  return mocked;
}
