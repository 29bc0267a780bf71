import { fileURLToPath } from 'node:url';
import { isInstalled, isPathSpecifier } from '../../base/urls.js';
import { findSpec, type Plan } from '../../model/index.js';
import { Findings, locationOf } from '../findings.js';
import { readProgramInSteps } from '../program.js';
import { resolveImport } from '../resolve-import.js';
import { readSourceFile, type Import, type Reading, type SourceFile } from '../source-file.js';
import type { Steps } from '../steps.js';
import { Entries, type Entry, type Name, type Owner, type Use } from './entries.js';
import type { Typings } from './typings.js';

/** A name that a bare import declares. */
export interface Global extends Name {
  entry: Entry;
  use: Use;
}

export interface Collected {
  entries: Entry[];
  globals: Global[];
  /** The URL of every file that was read. */
  files: string[];
  /** The URLs of those that do not parse. */
  broken: string[];
  /** The project's imports whose specs have a fault. */
  failed: Import[];
}

/**
 * Finds the specs in some files and in those that they import, as TypeScript follows them too. That includes the
 * declarations of other packages: TypeScript matches their specs against this project's declarations.
 */
export function* collect(
  urls: readonly string[],
  reading: Reading,
  typings: Typings,
  ownerOf: (path: string) => Owner,
): Steps<Collected> {
  const { queries } = reading;
  const entries = new Entries(queries);
  const globals: Global[] = [];
  const files: string[] = [];
  const broken: string[] = [];
  const failed: Import[] = [];
  const declarations = new Set<string>();
  const forTypes = { ...queries.host, conditions: ['types', ...queries.host.conditions] };

  function follow(file: SourceFile, use: Import, owner: Owner, declare: (plan: Plan) => string[]): string[] {
    const { located, statement, written } = use;
    // An alias with a `types` condition is typed already, and a declaration would hide that.
    if (!located || !findSpec(written, file.url, forTypes)) {
      const url = isPathSpecifier(written) ? undefined : typings.fileFor(written, file.url);
      if (located) return url === undefined ? [] : [url];
      const code = url === undefined || !isInstalled(url) ? resolveImport(queries, file, use).url : url;
      const typed = typings.declarationBeside(code) ?? (isInstalled(code) ? url : undefined);
      if (typed !== undefined) declarations.add(typed);
      return typed === undefined ? [code] : [];
    }
    const added = { file, use, owner };
    const { entry, plan } = entries.add(added, located);
    if (statement?.bare && owner !== 'other') {
      for (const name of declare(plan)) {
        globals.push({ ...(entry.names.get(name) as Name), entry, use: added });
      }
    }
    return plan.modules.flatMap(({ bound, written: name }) => {
      const typed =
        typings.declarationBeside(bound.target) ??
        (isInstalled(bound.target) ? typings.fileFor(name, file.url) : undefined);
      if (typed !== undefined) declarations.add(typed);
      return typed === undefined ? [bound.target] : [];
    });
  }

  function visit(file: SourceFile, owner: Owner): string[] {
    const declare = queries.bareNames(file);
    return file.imports.flatMap((use) => {
      try {
        return follow(file, use, owner, declare);
      } catch (error) {
        // An import without a spec is TypeScript's to judge, and another project's is that project's.
        if (!use.located || owner !== 'project') return [];
        reading.findings.addThrown(locationOf(file, use.offset), error);
        failed.push(use);
        return [];
      }
    });
  }

  yield* readProgramInSteps(urls, reading, (file) => {
    files.push(file.url);
    if (file.parsed.error) broken.push(file.url);
    return visit(file, ownerOf(fileURLToPath(file.url)));
  });
  const read = new Set(files);
  for (const url of typings.withSpecs(declarations)) {
    const file = read.has(url) ? undefined : readSourceFile(url, { ...reading, findings: new Findings() });
    if (file) visit(file, 'other');
    yield;
  }
  return { entries: entries.list(), globals, files, broken, failed };
}
