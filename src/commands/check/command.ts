import { UsageError, type Command } from '../command.js';
import { startReading } from '../program.js';
import { count, paint } from '../terminal.js';
import { analyse, programsIn } from './analysis.js';
import { toMermaid } from './mermaid.js';
import { reportCycles, type ReportedCycle } from './report.js';
import { formatLoop } from './wording.js';

function formatCycle({ files, loop, error }: ReportedCycle): string {
  const others = files.length - (loop.length - 1);
  const more = others > 0 ? ` (and ${count(others, 'more file')})` : '';
  return `${error ? paint('red', 'cycle (error)') : paint('yellow', 'cycle')}: ${formatLoop(loop)}${more}`;
}

export const check: Command = {
  options: { project: { type: 'string', short: 'p' }, json: { type: 'boolean' }, graph: { type: 'boolean' } },
  run(options, given) {
    if (options['json'] && options['graph']) throw new UsageError('--json and --graph conflict. Keep one.');
    const programs = programsIn(given, options['project'] as string | undefined);
    const reading = startReading(programs.projects[0]);
    const { findings } = reading;
    const { graph, faults } = analyse(programs, reading);
    const cycles = reportCycles(graph, faults);

    if (options['json']) console.log(JSON.stringify({ files: graph.size, findings, cycles }, null, 2));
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
