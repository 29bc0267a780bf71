// How `fix` and `eject` end: they write their draft or show it, and report what is left.
import type { Command, ExitCode } from '../command.js';
import { Findings } from '../findings.js';
import { count } from '../terminal.js';
import { WriteError, type ChangedFile, type Draft } from './draft.js';

export const EDITING_OPTIONS: Command['options'] = {
  project: { type: 'string', short: 'p' },
  'dry-run': { type: 'boolean' },
  json: { type: 'boolean' },
};

export interface Edited {
  draft: Draft;
  /** What is still wrong once the draft is written. */
  findings: Findings;
  /** What the user has to know or do next. */
  notes: string[];
}

interface Report extends Omit<Edited, 'draft'> {
  changes: ChangedFile[];
}

function carryOut(work: () => Edited, isDry: boolean, withDiffs: boolean): Report {
  try {
    const { draft, findings, notes } = work();
    if (!isDry) draft.write();
    return { changes: draft.list(withDiffs), findings, notes };
  } catch (error) {
    if (!(error instanceof WriteError)) throw error;
    const findings = new Findings();
    findings.add({ file: error.file, line: 1, column: 1 }, error.code, error.message);
    return { changes: [], findings, notes: [] };
  }
}

export function finish(options: Record<string, unknown>, work: () => Edited): ExitCode {
  const isDry = options['dry-run'] === true;
  const isJSON = options['json'] === true;
  const { changes, findings, notes } = carryOut(work, isDry, isDry || isJSON);
  const code = findings.errors > 0 ? 1 : 0;
  if (isJSON) {
    console.log(JSON.stringify({ dryRun: isDry, changes, findings, notes }, null, 2));
    return code;
  }
  // In a dry run the output is a patch, so all else goes beside it.
  const stream = isDry ? process.stderr : process.stdout;
  for (const { file, change, diff } of changes) process.stdout.write(isDry ? diff : `${change} ${file}\n`);
  findings.print(stream);
  for (const note of notes) stream.write(`${note}\n`);
  stream.write(`${count(changes.length, 'file')} ${isDry ? 'would be ' : ''}changed, ${findings.summary()}\n`);
  return code;
}
