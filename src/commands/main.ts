#!/usr/bin/env node
import { parseArgs } from 'node:util';
import { codeOf } from '../base/errors.js';
import { ownURL } from '../base/own-files.js';
import { Disk } from '../disk/disk.js';
import { build } from './build/command.js';
import { check } from './check/command.js';
import { COMMAND_HELP, HELP, UsageError, type Command, type ExitCode } from './command.js';
import { eject } from './eject/command.js';
import { explain } from './explain.js';
import { fix } from './fix.js';
import { lsp } from './lsp/command.js';
import { profile } from './profile/command.js';
import { joinPlugAndPlay } from './project.js';
import { types } from './types/command.js';
import { warm } from './warm.js';

const COMMANDS = new Map<string, Command>(
  Object.entries({ build, types, check, fix, eject, explain, profile, warm, lsp }),
);

async function main([name = '', ...args]: string[]): Promise<ExitCode> {
  const command = COMMANDS.get(name);
  if (!command && name !== '' && !name.startsWith('-')) {
    throw new UsageError(`"${name}" is not a command. The commands are ${[...COMMANDS.keys()].join(', ')}.`);
  }
  const { values, positionals } = parseArgs({
    args: command || name === '' ? args : [name, ...args],
    allowPositionals: true,
    options: { ...command?.options, help: { type: 'boolean', short: 'h' }, version: { type: 'boolean', short: 'v' } },
  });
  if (values.version) console.log(new Disk().manifest(ownURL())?.version);
  else if (values.help) console.log(COMMAND_HELP[name] ?? HELP);
  else if (command) {
    // Yarn's map is code of the project, which the language server may not run.
    if (!['profile', 'warm', 'lsp'].includes(name)) joinPlugAndPlay();
    return command.run(values, positionals);
  } else throw new UsageError(`A command must come first: ${[...COMMANDS.keys()].join(', ')}.`);
  return 0;
}

// A reader that has seen enough, as `head` does, is no fault.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

main(process.argv.slice(2)).then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    if (!(error instanceof UsageError) && !codeOf(error)?.startsWith('ERR_PARSE_ARGS_')) throw error;
    console.error(`importspec: ${(error as Error).message}\nRun "importspec --help" for usage.`);
    process.exitCode = 2;
  },
);
