import { realpathSync } from 'node:fs';

import { pathToFileURL } from 'node:url';
import { Compiler } from '../compiler/compiler.js';
import type { Context } from '../exports/types.js';
import type { Resolved } from '../compiler/host.js';
import { resolveRequired } from '../hosts/resolver.js';
import { isSource } from '../hosts/source-files.js';
import { targetOf } from '../plan/selection.js';
import { Findings } from './findings.js';
import type { Project } from './project.js';
import { readSourceFile, type Import, type Reading, type SourceFile } from './source-file.js';

export function startReading({ newHost, erasesImports }: Project): Reading {
  const compiler = new Compiler();
  return { compiler, context: compiler.context(newHost()), erasesImports, findings: new Findings() };
}

export function urlOf(path: string): string {
  try {
    return pathToFileURL(realpathSync.native(path)).href;
  } catch {
    // Reported when it is read.
    return pathToFileURL(path).href;
  }
}

/** The folder of the installed package that a file is in; empty for the project's own files. */
function installedIn(url: string): string {
  return /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+\//.exec(url)?.[0] ?? '';
}

/**
 * Reads the entries, and then every file that `visit` says one of them leads to. It enters no installed package
 * but those that hold an entry.
 */
export function readProgram(
  entries: readonly string[],
  reading: Reading,
  visit: (file: SourceFile) => Iterable<string>,
): void {
  const entered = new Set(['', ...entries.map(installedIn)]);
  const urls = new Set(entries);
  for (const url of urls) {
    const file = readSourceFile(url, reading);
    for (const next of file ? visit(file) : []) {
      if (urls.has(next) || !next.startsWith('file:')) continue;
      if (isSource(next.replace(/[?#].*/, '')) && entered.has(installedIn(next))) urls.add(next);
    }
  }
}

/** Where an import leads; for one with a spec, where its target is. */
export function resolveImport(
  context: Context,
  { url }: SourceFile,
  { written, located, attributes, how }: Import,
  specifier = located ? targetOf(context, located) : written,
): Resolved {
  const base = located?.base ?? url;
  // The file host never waits.
  return (how === 'require' && resolveRequired(specifier, base)) || (context.host.resolve(specifier, base, attributes) as Resolved);
}
