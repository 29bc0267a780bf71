import { realpathSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { installedIn, withoutQuery } from '../base/urls.js';
import { Queries } from '../compiler/index.js';
import { Disk } from '../disk/disk.js';
import type { FileSystem } from '../disk/files.js';
import { isSource } from '../disk/source-files.js';
import { Findings } from './findings.js';
import type { Project } from './project.js';
import { readSourceFile, type Reading, type SourceFile } from './source-file.js';
import { finish, type Steps } from './steps.js';

export interface ReadingOptions {
  /** True if a file that has only types is a target too. */
  declarations?: boolean;
  /** A file system with unsaved text. */
  system?: FileSystem;
  /** False where none of the project's code may run. A spec that needs `probe` then fails with `NOT_PROBED`. */
  mayProbe?: boolean;
}

export const NOT_PROBED = 'ERR_NOT_PROBED';

function refuseProbe(): never {
  throw Object.assign(new Error('Only running the target would show its names.'), { code: NOT_PROBED });
}

export function startReading(
  { newHost, optionsFor }: Project,
  findings = new Findings(),
  { declarations = false, system, mayProbe = true }: ReadingOptions = {},
): Reading {
  const disk = new Disk(system);
  const host = newHost(declarations, disk);
  return { disk, queries: new Queries(mayProbe ? host : { ...host, probe: refuseProbe }), optionsFor, findings };
}

export function urlOf(path: string): string {
  try {
    return pathToFileURL(realpathSync.native(path)).href;
  } catch {
    // The fault is reported when the file is read.
    return pathToFileURL(path).href;
  }
}

/**
 * Reads the entries, and then every file that `visit` says one of them leads to. It enters no installed package
 * but those that hold an entry. A file that is `known` is not read again.
 */
export function* readProgramInSteps(
  entries: readonly string[],
  reading: Reading,
  visit: (file: SourceFile) => Iterable<string>,
  known?: (url: string) => SourceFile | undefined,
): Steps {
  const entered = new Set(['', ...entries.map(installedIn)]);
  const urls = new Set(entries);
  for (const url of urls) {
    const file = known?.(url) ?? readSourceFile(url, reading);
    if (file) {
      for (const next of visit(file)) {
        if (urls.has(next) || !next.startsWith('file:')) continue;
        if (isSource(withoutQuery(next)) && entered.has(installedIn(next))) urls.add(next);
      }
    }
    yield;
  }
}

export function readProgram(...given: Parameters<typeof readProgramInSteps>): void {
  finish(readProgramInSteps(...given));
}
