// The flags that name importspec. Node looks for a preload from the working folder, so a worker or a child that starts
// in another folder would not find one that is named as a package, or by a relative path.
import { isAbsolute, resolve } from 'node:path';
import { ownPath, ownURL } from '../../src/base/own-files.js';
import { workingFolder } from '../../src/disk/files.js';
import { configuredFlags, joinOptions, parseFlags, splitOptions, type Flag } from './flags.js';

type Entry = 'register' | 'auto';

/** Whether a flag's value names one of importspec's entries: by the package's name, or by a path or URL of this copy. */
export function namesEntry(specifier: string, entry: Entry): boolean {
  if (specifier === `importspec/${entry}`) return true;
  const file = `${entry}.mjs`;
  const [folder, name] = specifier.split(/[\\/]/).slice(-2);
  if (name === `require-${entry}.cjs`) return resolve(workingFolder(), specifier) === ownPath('dist', name);
  if (folder === 'importspec') return name === entry || name === file;
  return name === file && (specifier === ownURL(file) || resolve(workingFolder(), specifier) === ownPath(file));
}

function pinned(flag: Flag): Flag {
  const { name, value, words } = flag;
  const isPreload = name === '--import' || name === '--require' || name === '-r';
  if (!isPreload || value === undefined || isAbsolute(value) || value.startsWith('file:')) return flag;
  const entry = (['auto', 'register'] as const).find((each) => namesEntry(value, each));
  if (!entry) return flag;
  const place = name === '--import' ? ownURL(`${entry}.mjs`) : ownPath('dist', `require-${entry}.cjs`);
  return { name, value: place, words: words.length === 1 ? [`${name}=${place}`] : [name, place] };
}

/** The words of some flags with importspec named by its full path. Undefined where that changes none. */
function pinnedWords(flags: readonly Flag[]): string[] | undefined {
  const all = flags.map(pinned);
  return all.some((flag, index) => flag !== flags[index]) ? all.flatMap(({ words }) => words) : undefined;
}

/**
 * Names importspec by its full path in `process.execArgv` and NODE_OPTIONS, which children inherit. If any flag needed
 * that, it returns the flags that a worker in another folder has to be given.
 */
export function pinPreloads(): string[] | undefined {
  const onCommandLine = pinnedWords(parseFlags(process.execArgv));
  const inVariable = pinnedWords(parseFlags(splitOptions(process.env['NODE_OPTIONS'])));
  const inConfiguration = pinnedWords(configuredFlags());
  if (onCommandLine) process.execArgv = onCommandLine;
  if (inVariable) process.env['NODE_OPTIONS'] = joinOptions(inVariable);
  if (!onCommandLine && !inVariable && !inConfiguration) return undefined;
  return [...(inConfiguration ?? configuredFlags().flatMap(({ words }) => words)), ...process.execArgv];
}
