// The flags that this process was started with: in a configuration file, in NODE_OPTIONS and on the command line.
// https://github.com/nodejs/node/blob/v24.16.0/src/node_options.cc
import { readText } from '../../src/disk/files.js';

export interface Flag {
  /** With its dashes, and with a dash for each underscore. */
  name: string;
  value: string | undefined;
  /** As it was written: one word, or the name and then the value. */
  words: string[];
}

/** Splits as Node does: at spaces outside double quotes, inside which a backslash escapes. */
export function splitOptions(text: string | undefined): string[] {
  const words = text?.match(/(?:"(?:[^"\\]|\\[^])*"|[^ "])+/g) ?? [];
  return words.map((word) =>
    word.replace(/"((?:[^"\\]|\\[^])*)"/g, (_, inner: string) => inner.replace(/\\([^])/g, '$1')),
  );
}

export function joinOptions(words: readonly string[]): string {
  return words.map((word) => (/[ "\\]/.test(word) ? `"${word.replace(/["\\]/g, '\\$&')}"` : word)).join(' ');
}

/** Node's lists hold nothing but flags, so a word without a dash is the value of the flag before it. */
export function parseFlags(words: readonly string[]): Flag[] {
  const flags: Flag[] = [];
  for (const word of words) {
    const previous = flags.at(-1);
    if (previous && !word.startsWith('-')) {
      previous.value = word;
      previous.words.push(word);
      continue;
    }
    const equals = word.indexOf('=');
    const name = (equals === -1 ? word : word.slice(0, equals)).replaceAll('_', '-');
    flags.push({ name, value: equals === -1 ? undefined : word.slice(equals + 1), words: [word] });
  }
  return flags;
}

/** The flags that stand for the options of a node.config.json. */
export function flagsOfConfiguration(text: string): Flag[] {
  const { nodeOptions, permission } = JSON.parse(text) as Record<string, object | undefined>;
  const words = Object.entries({ ...nodeOptions, ...permission }).flatMap(([name, value]: [string, unknown]) => {
    if (typeof value === 'boolean') return value ? `--${name}` : `--no-${name}`;
    return [value].flat().map((each) => `--${name}=${String(each)}`);
  });
  return parseFlags(words);
}

export const CONFIGURATION_FLAGS = [
  '--experimental-config-file',
  '--experimental-default-config-file',
  '--config-file',
];

function readConfiguration(given: readonly Flag[]): Flag[] {
  const flag = given.findLast(({ name }) => CONFIGURATION_FLAGS.includes(name));
  const text = flag && readText(flag.value ?? 'node.config.json');
  try {
    return text ? flagsOfConfiguration(text) : [];
  } catch (error) {
    // Node has accepted the file, so this is another one of the same name, in a folder that the program has gone to.
    if (error instanceof SyntaxError) return [];
    throw error;
  }
}

interface StartFlags {
  fromConfiguration: Flag[];
  all: Flag[];
}

let started: StartFlags | undefined;

/** The flags are read once, since a program that changes NODE_OPTIONS changes nothing for itself. */
function startFlags(): StartFlags {
  if (started) return started;
  const given = [...parseFlags(splitOptions(process.env['NODE_OPTIONS'])), ...parseFlags(process.execArgv)];
  const fromConfiguration = readConfiguration(given);
  started = { fromConfiguration, all: [...fromConfiguration, ...given] };
  return started;
}

export const nodeFlags = (): readonly Flag[] => startFlags().all;
export const configuredFlags = (): readonly Flag[] => startFlags().fromConfiguration;

export function hasFlag(...names: string[]): boolean {
  return nodeFlags().some(({ name }) => names.includes(name));
}

/** The values of a flag that may be given many times, under any of its names. */
export function flagValues(...names: string[]): string[] {
  return nodeFlags().flatMap(({ name, value }) => (value !== undefined && names.includes(name) ? [value] : []));
}

export function conditionsOf(kind: 'import' | 'require'): string[] {
  const sync = process.features.require_module ? ['module-sync'] : [];
  const addons = hasFlag('--no-addons') ? [] : ['node-addons'];
  return ['node', kind, ...sync, ...addons, ...flagValues('--conditions', '-C')];
}

export function keepsSymlinks(): boolean {
  const last = nodeFlags().findLast(({ name }) => name === '--preserve-symlinks' || name === '--no-preserve-symlinks');
  return last === undefined ? process.env['NODE_PRESERVE_SYMLINKS'] === '1' : last.name === '--preserve-symlinks';
}
