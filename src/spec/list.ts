import { quote } from '../base/errors.js';
import type { Item, RawValue, Selector } from '../model/index.js';
import { Scanner, unquote } from './scanner.js';

const WORD = /[^\s,()!"=]+/y;
const NO_ARGUMENTS: Item['args'] = new Map();

export function nameItem(name: string): Item {
  return { kind: 'name', name, exclude: false, args: NO_ARGUMENTS };
}

export const DEFAULTS_ITEM: Item = { kind: 'tag', name: 'default', exclude: false, args: NO_ARGUMENTS };

/** Parses decoded list text, from a spec or from a menu. */
export function parseList(text: string): Item[] {
  const scanner = new Scanner(text);
  const items: Item[] = [];
  while (scanner.peek()) {
    items.push(item(scanner));
    if (scanner.peek() && !scanner.take(',')) {
      scanner.fail('expected "," between items; put a name with unusual characters in double quotes');
    }
  }
  return items;
}

function item(scanner: Scanner): Item {
  const exclude = scanner.take('!');
  const result: Item = { ...selector(scanner), exclude, args: NO_ARGUMENTS };
  if (!scanner.take('(')) return result;
  if (exclude) scanner.fail('an excluded item takes no options');
  const args = pairs(scanner);
  for (const key of ['as', 'prefix', 'suffix'] as const) {
    const value = args.get(key);
    if (value === undefined) continue;
    if (value === true || (key === 'as' && value === '')) scanner.fail(`"${key}" needs a value, as in ${key}=x`);
    result[key] = unquote(value);
    args.delete(key);
  }
  return { ...result, args };
}

function selector(scanner: Scanner): Selector {
  if (scanner.peek() === '/') return { kind: 'pattern', pattern: scanner.regex(scanner.regexBody()) };
  if (scanner.take(':')) return { kind: 'tag', name: word(scanner, 'a tag after ":"') };
  return { kind: 'name', name: word(scanner, 'a name, a :tag or a /pattern/') };
}

function word(scanner: Scanner, expected: string): string {
  if (scanner.peek() === '"') return unquote(scanner.quoted());
  return scanner.match(WORD) || scanner.fail(`expected ${expected}`);
}

function pairs(scanner: Scanner): Map<string, RawValue> {
  const found = new Map<string, RawValue>();
  while (!scanner.take(')')) {
    const key = word(scanner, 'a key or ")"');
    if (found.has(key)) scanner.fail(`${quote(key)} is given twice`);
    if (!scanner.take('=')) found.set(key, true);
    else found.set(key, scanner.peek() === '"' ? scanner.quoted() : scanner.json() || scanner.match(/[^,()]*/y).trim());
    if (!scanner.take(',') && scanner.peek() !== ')') {
      scanner.fail('expected "," or ")"; put a value that holds a comma or a bracket in double quotes');
    }
  }
  return found;
}
