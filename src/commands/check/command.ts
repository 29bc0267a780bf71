import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { listSources } from '../../disk/source-files.js';
import { UsageError, type Command } from '../command.js';
import { startReading, urlOf } from '../program.js';
import { openProjects } from '../project.js';
import { count, paint } from '../terminal.js';
import { reportStrayNames } from './bare-names.js';
import { warnOfUntrueClaims } from './claims.js';
import { findFaults, formatLoop } from './faults.js';
import { readGraph } from './graph.js';
import { toMermaid } from './mermaid.js';
import { reportCycles, type ReportedCycle } from './report.js';

function formatCycle({ files, loop, error }: ReportedCycle): string {
  const others = files.length - (loop.length - 1);
  const more = others > 0 ? ` (and ${count(others, 'more file')})` : '';
  return `${error ? paint('red', 'cycle (error)') : paint('yellow', 'cycle')}: ${formatLoop(loop)}${more}`;
}

export const check: Command = {
  options: { project: { type: 'string', short: 'p' }, json: { type: 'boolean' }, graph: { type: 'boolean' } },
  run(options, given) {
    if (options['json'] && options['graph']) throw new UsageError('--json and --graph conflict. Keep one.');
    const missing = given.find((path) => !existsSync(path));
    if (missing !== undefined) throw new UsageError(`The entry ${missing} does not exist.`);
    const projects = openProjects(options['project'] as string | undefined);
    const named = given.filter((path) => statSync(path).isFile());
    const listings =
      given.length > 0 ? [listSources(given.map((path) => resolve(path)))] : projects.map((each) => each.list());
    const entries = [...new Set([...named, ...listings.flatMap(({ files }) => files)].map(urlOf))];
    if (entries.length === 0) throw new UsageError('There are no source files to check. Name an entry.');

    const reading = startReading(projects[0]);
    const { findings } = reading;
    const graph = readGraph(entries, reading);
    warnOfUntrueClaims(graph, reading);
    reportStrayNames(graph, findings);
    // In a folder, any file that no other imports may be where a program starts.
    const roots = given.length > 0 && named.length === given.length ? entries : undefined;
    const cycles = reportCycles(graph, findFaults(graph, roots, reading));

    if (options['json']) console.log(JSON.stringify({ files: graph.size, findings: findings.list(), cycles }, null, 2));
    else if (options['graph']) {
      findings.print(process.stderr);
      console.log(toMermaid(cycles));
    } else {
      findings.print();
      for (const cycle of cycles) console.log(formatCycle(cycle));
      console.log(`${count(graph.size, 'file')}, ${count(cycles.length, 'cycle')}, ${findings.summary()}`);
    }
    return findings.errors > 0 ? 1 : 0;
  },
};
