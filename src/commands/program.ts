import { realpathSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { installedIn } from '../base/urls.js';
import { Queries } from '../compiler/index.js';
import { Disk } from '../disk/disk.js';
import type { FileSystem } from '../disk/files.js';
import { isSource } from '../disk/source-files.js';
import { Findings } from './findings.js';
import type { Project } from './project.js';
import { readSourceFile, type Reading, type SourceFile } from './source-file.js';

export interface ReadingOptions {
  /** True if a file that has only types is a target too. */
  declarations?: boolean;
  /** A file system with unsaved text. */
  system?: FileSystem;
}

export function startReading(
  { newHost, optionsFor }: Project,
  findings = new Findings(),
  { declarations = false, system }: ReadingOptions = {},
): Reading {
  const disk = new Disk(system);
  return { disk, queries: new Queries(newHost(declarations, disk)), optionsFor, findings };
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
export function readProgram(
  entries: readonly string[],
  reading: Reading,
  visit: (file: SourceFile) => Iterable<string>,
  known?: (url: string) => SourceFile | undefined,
): void {
  const entered = new Set(['', ...entries.map(installedIn)]);
  const urls = new Set(entries);
  for (const url of urls) {
    const file = known?.(url) ?? readSourceFile(url, reading);
    if (file) {
      for (const next of visit(file)) {
        if (urls.has(next) || !next.startsWith('file:')) continue;
        if (isSource(next.replace(/[?#].*/, '')) && entered.has(installedIn(next))) urls.add(next);
      }
    }
  }
}
