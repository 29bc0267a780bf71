import { ImportSpecError, quote, suggest } from '../base/errors.js';
import type { NameCase, Options, RawArgument, RawValue } from '../model/index.js';
import { readJSON, Scanner, unquote } from './scanner.js';

type Reader<T> = (value: RawValue, key: string) => T;
type Named = Omit<Options, 'with'>;

export const CASES: readonly NameCase[] = ['camel', 'pascal', 'snake', 'constant'];

const READERS: { [Key in keyof Named]-?: Reader<NonNullable<Named[Key]>> } = {
  rename: substitution,
  prefix: text,
  suffix: text,
  case: nameCase,
  version: text,
  private: flag,
  hook: flag,
  object: exportName,
  new: exportName,
  probe: flag,
  lazy: flag,
  direct: flag,
};

export const OPTION_NAMES = Object.keys(READERS);

export function isOptionKey(key: string): boolean {
  return Object.hasOwn(READERS, key) || /^(?:with|json)\../s.test(key);
}

export function parseOptions(pairs: ReadonlyArray<readonly [string, RawValue]>): Options {
  const args = new Map<string, RawArgument>();
  const options: Options = { private: false, hook: true, probe: false, lazy: false, with: args };
  const seen = new Set(['use']);
  for (const [key, value] of pairs) {
    if (seen.has(key)) fail(`The option ${quote(key)} is given twice. Keep one.`);
    seen.add(key);
    const [, form, name = ''] = /^(with|json)\.(.+)/s.exec(key) ?? [];
    if (form !== undefined) {
      if (args.has(name)) fail(`The argument ${quote(name)} is given twice. Keep one.`);
      args.set(name, form === 'json' ? json(value, key) : value);
    } else if (Object.hasOwn(READERS, key)) {
      Object.assign(options, { [key]: READERS[key as keyof Named](value, key) });
    } else {
      fail(
        `${quote(key)} is not an option.${suggest(key, OPTION_NAMES)} The options are ${OPTION_NAMES.join(', ')}, with.<key> and json.<key>. ` +
          'A key meant for the target goes before "use"; an "&" inside a value is written %26.',
      );
    }
  }
  if (options.object !== undefined && options.new !== undefined) fail('"object" and "new" conflict. Keep one.');
  return options;
}

function fail(problem: string): never {
  throw new ImportSpecError('SYNTAX', problem);
}

function text(value: RawValue, key: string): string {
  return value === true ? fail(`The option "${key}" needs a value: ${key}=...`) : unquote(value);
}

function json(value: RawValue, key: string): RawArgument {
  if (value !== true && readJSON(unquote(value))) return { json: unquote(value) };
  return fail(
    `The option ${quote(key)} needs a list or an object of JSON, such as ["a","b"]. For other values, write with.<key>.`,
  );
}

function flag(value: RawValue, key: string): boolean {
  if (value === true || value === 'true') return true;
  return value === 'false' ? false : fail(`The option "${key}" is true or false, not ${quote(value)}.`);
}

function exportName(value: RawValue): string {
  return value === true || value === '' ? 'default' : unquote(value);
}

function nameCase(value: RawValue, key: string): NameCase {
  const name = text(value, key);
  return CASES.find((known) => known === name) ?? fail(`case is one of ${CASES.join(', ')}, not ${quote(name)}.`);
}

function substitution(value: RawValue, key: string): NonNullable<Options['rename']> {
  const scanner = new Scanner(text(value, key));
  const expected = 'expected rename=/pattern/replacement/';
  if (scanner.peek() !== '/') scanner.fail(expected);
  const body = scanner.regexBody();
  const replacement = scanner.match(/(?:[^\\/]|\\.)*\//sy) || scanner.fail(expected);
  const pattern = scanner.regex(body);
  if (scanner.peek()) scanner.fail(expected);
  return { pattern, replacement: replacement.slice(0, -1).replace(/\\([\\/])/g, '$1') };
}
