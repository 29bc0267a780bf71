import { existsSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { realPath } from '../../disk/files.js';
import { listFolder } from '../../disk/source-files.js';
import { UsageError, type Command } from '../command.js';
import { Findings } from '../findings.js';
import { count } from '../terminal.js';
import { buildFolder } from './build.js';
import { writeInPlace, writeOut, writtenBefore } from './write.js';

function holds(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

export const build: Command = {
  options: { out: { type: 'string' }, 'in-place': { type: 'boolean' } },
  run(options, [given, extra]) {
    const givenOut = options['out'] as string | undefined;
    if (given === undefined || extra !== undefined) throw new UsageError('build takes one folder.');
    if (Boolean(givenOut) === Boolean(options['in-place'])) {
      throw new UsageError('build needs either --out <folder> or --in-place.');
    }
    if (!existsSync(given) || !statSync(given).isDirectory()) throw new UsageError(`${given} is not a folder.`);
    const input = realpathSync(given);
    const out = givenOut ? realPath(resolve(givenOut)) : undefined;
    if (out && holds(input, out)) {
      throw new UsageError(`${givenOut} is inside ${given}. Choose another, or use --in-place.`);
    }
    if (out && holds(out, input)) throw new UsageError(`${givenOut} holds ${given}. Choose a folder beside it.`);
    const before = out ? writtenBefore(out) : [];

    const listing = listFolder(input);
    const findings = new Findings();

    const built = buildFolder(input, listing, out ?? input, findings);
    findings.print();
    if (findings.errors > 0) {
      console.log(`Nothing written: ${findings.summary()}`);
      return 1;
    }
    const changed = out ? writeOut(input, listing, out, built, before) : writeInPlace(input, listing, built);
    const files = `${count(built.edited.size, 'file')} edited, ${built.generated.size} generated`;
    console.log(`${givenOut ?? given} ${changed ? `built: ${files},` : 'is up to date:'} ${findings.summary()}`);
    return 0;
  },
};
