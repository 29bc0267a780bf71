import type { ParseArgsConfig } from 'node:util';

/** The codes mean fine, findings and wrong usage. */
export type ExitCode = 0 | 1 | 2;

export interface Command {
  options: NonNullable<ParseArgsConfig['options']>;
  run(options: Record<string, unknown>, positionals: string[]): ExitCode | Promise<ExitCode>;
}

export class UsageError extends Error {}

/** Turns the system's refusal to write into a usage error. */
export function writing<T>(what: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw new UsageError(`${what} be written: ${(error as Error).message}`);
  }
}

const EXIT = 'Exit code: 0 fine, 1 findings, 2 wrong usage.';

export const HELP = `Usage: importspec <command> [options]

  build <folder>        Turn a folder into files that run without importspec
  types                 Write TypeScript declarations for a project's specs
  check [entry...]      Report bad specs and import cycles, without running anything
  fix [entry...]        Apply the advice of check until the program starts
  eject [path...]       Rewrite sources so that they need no loader and no plugin
  explain <specifier>   Show what a spec selects, and the module generated for it
  profile <entry>       Run a program once, and show what its start-up went on
  warm -- <command>     Fill the cache of importspec/auto for a command
  lsp --stdio           Serve an editor

  -h, --help            Show this help, or a command's
  -v, --version         Show the version

To run a program: node --import importspec/register app.js
${EXIT}`;

const PROJECT = '  -p, --project <path>  A tsconfig.json or jsconfig.json, or its folder (default: the nearest)';

const EDITING = `${PROJECT}
  --dry-run             Print a unified diff, and write nothing
  --json                Print the changes and the findings as JSON`;

export const COMMAND_HELP: Record<string, string> = {
  build: `Usage: importspec build <folder> (--out <folder> | --in-place)

Turns a folder of JavaScript into files that need neither the loader nor importspec. Brings source maps and .d.ts files
into line. After any fault it changes nothing.

  --out <folder>        Write there, with a copy of every other file
  --in-place            Change the folder itself, as after tsc

${EXIT}`,
  types: `Usage: importspec types [options]

Writes declarations for every spec in the project's files, and in the projects that it refers to.

${PROJECT}
  --out <file>          Where to write (default: importspec-env.d.ts at the project's root)
  --check               Write nothing, and fail if the file is out of date
  --fix                 Rewrite specifiers that collide into unique ones that mean the same
  --watch               Write again whenever a file changes

${EXIT}`,
  check: `Usage: importspec check [options] [entry...]

Follows imports from each entry, a file or a folder, or else from all the project's files. Reports bad specs, lists
import cycles, and marks as errors those in which a binding is used before it is initialised.

${PROJECT}
  --json                Print the report as JSON
  --graph               Print the cycles as a Mermaid flowchart

${EXIT}`,
  fix: `Usage: importspec fix [options] [entry...]

Applies the edits that check advises for import cycles, and mends a forgotten or misplaced "use". It makes an edit only
if that is safe for every entry of the project, and prefers one that needs no loader. It fails if an error is left.

${EDITING}

${EXIT}`,
  eject: `Usage: importspec eject [options] [path...]

Rewrites the specs in some files or folders, or else in the whole project, into plain imports and small modules beside
their importers. It reports and leaves a spec that it cannot turn, and then fails.

${EDITING}

${EXIT}`,
  lsp: `Usage: importspec lsp --stdio

Runs the language server, which an editor starts beside TypeScript's. It never runs the project's code.

  --stdio               Speak the protocol on standard input and output

${EXIT}`,
  profile: `Usage: importspec profile [options] <entry> [-- arguments]

Runs the program under importspec/auto until it ends, listens or has loaded nothing for a second. Shows the modules and
time of each package, the barrels that were skipped and kept, and the imports that lazy would repay most.

  --import <module>     Preload another loader, such as tsx
  --until <text>        The start is over when the program prints this text
  --allow-failure       Accept a program that exits with an error, and use what it has loaded by then
  --json                Print the whole report as JSON

${EXIT}`,
  warm: `Usage: importspec warm [options] -- <command>

Runs a command that uses importspec/auto as often as it must to fill the cache, each time until it ends, listens or has
loaded nothing for a second.

  --frozen              For an artefact that will not change: check only the files that a start loads, and never write
  --check               Write nothing, and fail with the causes if a start would miss the cache
  --timeout <seconds>   How long one run may take (default: 60)
  --until <text>        The start is over when the program prints this text
  --allow-failure       Accept a program that exits with an error, and use what it has loaded by then

${EXIT}`,
  explain: `Usage: importspec explain <specifier> [options]

Prints the target, its tags, each selected name with its origin, and the generated module.
Quote the specifier: importspec explain './colours.js?use=:warm,!orange'

  --from <file>         The importing file (default: one in the current folder)
  --json                Print the same as JSON

${EXIT}`,
};
