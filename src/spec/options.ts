import { ImportSpecError, quote, suggest } from '../base/errors.js';
import type { NameCase, Options, RawValue } from '../model/index.js';
import { Scanner, unquote } from './scanner.js';

type Reader<T> = (value: RawValue, key: string) => T;
type Named = Omit<Options, 'with'>;

const CASES: readonly NameCase[] = ['camel', 'pascal', 'snake', 'constant'];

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

export function parseOptions(pairs: ReadonlyArray<readonly [string, RawValue]>): Options {
  const args = new Map<string, RawValue>();
  const options: Options = { private: false, hook: true, probe: false, lazy: false, with: args };
  const seen = new Set(['use']);
  for (const [key, value] of pairs) {
    if (seen.has(key)) fail(`The option ${quote(key)} is given twice. Keep one.`);
    seen.add(key);
    if (/^with\../s.test(key)) args.set(key.slice('with.'.length), value);
    else if (Object.hasOwn(READERS, key)) Object.assign(options, { [key]: READERS[key as keyof Named](value, key) });
    else {
      const known = Object.keys(READERS);
      fail(
        `${quote(key)} is not an option.${suggest(key, known)} The options are ${known.join(', ')} and with.<key>. ` +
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
