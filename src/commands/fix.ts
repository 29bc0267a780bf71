// Applies the advice of `check`, in memory and again, until it has none.
import { append } from '../base/collections.js';
import type { Edit, File } from '../model/index.js';
import { analyse, programsIn, type Programs } from './check/analysis.js';
import type { Command } from './command.js';
import { Draft } from './editing/draft.js';
import { EDITING_OPTIONS, finish, type Edited } from './editing/finish.js';
import { Findings, type Finding } from './findings.js';
import { startReading } from './program.js';

/** A cure can uncover a fault that lay behind it. Past this many rounds, the user runs the command again. */
const MOST_ROUNDS = 10;

const NEEDS_LOADER = 'An edit has a spec, so the program now needs "node --import importspec/register" or a plugin.';

const isSlip = ({ code }: Finding): boolean => code === 'IMPORTSPEC_NOT_A_SPEC';
const isCycle = ({ code }: Finding): boolean => code === 'ERR_IMPORTSPEC_CYCLE';

function applyAll(draft: Draft, findings: readonly Finding[]): void {
  const byFile = new Map<File, Edit[]>();
  for (const { file, edit } of findings.flatMap(({ cure = [] }) => cure)) append(byFile, file, edit);
  for (const [file, edits] of byFile) draft.edit(file, edits);
}

export function draftFixes(programs: Programs): Edited {
  const draft = new Draft();
  const notes = new Set<string>();
  for (let round = 1; ; round++) {
    const reading = startReading(programs.projects[0], new Findings(), { system: draft.system });
    const { faults } = analyse(programs, reading);
    const curable = reading.findings.list().filter(({ cure }) => cure?.length);
    // A mended specifier changes which files run, so cycles are looked at only when there is none left.
    const chosen = curable.some(isSlip) ? curable.filter(isSlip) : curable.filter(isCycle);
    if (chosen.length === 0 || round > MOST_ROUNDS) return { draft, findings: reading.findings, notes: [...notes] };
    applyAll(draft, chosen);
    if (chosen.some(isSlip) || faults.changes.some(({ needsLoader }) => needsLoader)) notes.add(NEEDS_LOADER);
  }
}

export const fix: Command = {
  options: EDITING_OPTIONS,
  run(options, given) {
    const programs = programsIn(given, options['project'] as string | undefined);
    return finish(options, () => draftFixes(programs));
  },
};
