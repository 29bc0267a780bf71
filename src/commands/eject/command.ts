import { programsIn } from '../check/analysis.js';
import type { Command } from '../command.js';
import { EDITING_OPTIONS, finish } from '../editing/finish.js';
import { startReading } from '../program.js';
import { draftEjection } from './analysis.js';

export const eject: Command = {
  options: EDITING_OPTIONS,
  run(options, given) {
    const { projects, files, listAll } = programsIn(given, options['project'] as string | undefined);
    const asked = new Set(files);
    const isWhole = listAll().every((url) => asked.has(url));
    return finish(options, () => draftEjection(files, projects, startReading(projects[0]), isWhole));
  },
};
