// All that `check` finds out. It prints and writes nothing, so that `fix` and the language server can use it too.
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { listSources } from '../../disk/source-files.js';
import { UsageError } from '../command.js';
import { Findings } from '../findings.js';
import { urlOf } from '../program.js';
import { openProjects, type Project } from '../project.js';
import type { Reading } from '../source-file.js';
import { reportStrayNames } from './bare-names.js';
import { warnOfUntrueClaims } from './claims.js';
import { findFaults, type Faults } from './faults.js';
import { readGraph, type Graph } from './graph.js';

/** What a command has been asked to look at. */
export interface Programs {
  /** The one that was chosen, and those that it refers to. */
  projects: [Project, ...Project[]];
  /** The URLs of the files from which imports are followed. */
  files: string[];
  /** True if each of those starts a program. Otherwise any file that no other imports may. */
  areEntries: boolean;
  /** The URLs of all the project's files, whether or not they were asked for. */
  listAll(): string[];
}

export function programsIn(given: readonly string[], projectPath: string | undefined): Programs {
  const missing = given.find((path) => !existsSync(path));
  if (missing !== undefined) throw new UsageError(`The entry ${missing} does not exist.`);
  const projects = openProjects(projectPath);
  const listAll = (): string[] => projects.flatMap((each) => each.list().files).map(urlOf);
  const named = given.filter((path) => statSync(path).isFile());
  const found = given.length > 0 ? listSources(given.map((path) => resolve(path))).files.map(urlOf) : listAll();
  const files = [...new Set([...named.map(urlOf), ...found])];
  if (files.length === 0) throw new UsageError('There are no source files to check. Name an entry.');
  const areEntries = given.length > 0 && named.length === given.length;
  return { projects, files, areEntries, listAll: given.length > 0 ? listAll : () => files };
}

/** The findings go to those of `reading`. */
export function analyse({ files, areEntries, listAll }: Programs, reading: Reading): { graph: Graph; faults: Faults } {
  const graph = readGraph(files, reading);
  warnOfUntrueClaims(graph, reading);
  reportStrayNames(graph, reading.findings);
  // Advice has to be safe for the entries that were not asked about too, whose own faults are not reported.
  const wholeProject = (): Graph =>
    readGraph([...files, ...listAll()], { ...reading, findings: new Findings() }, graph);
  return { graph, faults: findFaults(graph, areEntries ? files : undefined, reading, wholeProject) };
}
