// Cuts the text of a spec into its parts, each with its place. Unlike the parser it refuses nothing, and it gives an
// empty part where one is about to be typed.
import { specStart } from '../../model/index.js';
import type { Span } from '../places.js';

/** The span is that of the word alone: without a tag's colon, an argument's `with.` or any quotes. */
export interface Part extends Span {
  kind: 'target' | 'name' | 'tag' | 'pattern' | 'option' | 'argument' | 'value';
  /** The word, percent-decoded. */
  text: string;
  /** The whole item with its parentheses, or the whole `key=value`. */
  whole: Span;
  /** For a value, its option or argument. */
  key?: Part;
  /** For a key in an item's parentheses, that item. */
  item?: Part;
}

/** The keys in an item's parentheses that are no arguments. */
export const ITEM_OPTIONS = ['as', 'prefix', 'suffix'];

const PATTERN = String.raw`\/(?:[^\\/[]|\\.|\[(?:[^\\\]]|\\.)*\]?)*\/?\w*`;
const SELECTOR = new RegExp(
  String.raw`\s*!?\s*(?:(?<pattern>${PATTERN})|(?<colon>:?)(?<word>"[^"]*"?|[^\s,()!"=]*))`,
  'dy',
);
const PAIR = /\s*(?<key>[^\s,()=]*)(?:\s*=\s*(?<value>"(?:[^"\\]|\\.)*"?|[[{].*?[\]}](?=\s*[,)])|[^,()]*))?\s*/dy;

function partAt(kind: Part['kind'], written: string, start: number, whole: Span): Part {
  const isQuoted = written.startsWith('"');
  const word = isQuoted ? written.replace(/^"|"$/g, '') : written;
  const from = start + Number(isQuoted);
  const text = process.getBuiltinModule('node:querystring').unescape(word);
  return { kind, text, start: from, end: from + word.length, whole };
}

/** Both patterns match the empty text, and so match anywhere. */
function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray {
  pattern.lastIndex = at;
  return pattern.exec(text) as RegExpExecArray;
}

function groupIn(match: RegExpExecArray, name: string, offset: number): { written: string; start: number } | undefined {
  const [start] = match.indices?.groups?.[name] ?? [];
  return start === undefined ? undefined : { written: match.groups?.[name] ?? '', start: offset + start };
}

/** `offset` is the place of the text in its file. */
export function partsOfList(text: string, offset: number): Part[] {
  const parts: Part[] = [];
  for (let at = 0; at <= text.length; at++) {
    const selector = matchAt(SELECTOR, text, at);
    const pattern = groupIn(selector, 'pattern', offset);
    const { written = '', start = offset + at } = pattern ?? groupIn(selector, 'word', offset) ?? {};
    const whole = { start: offset + at, end: offset + at };
    const item = partAt(pattern ? 'pattern' : selector.groups?.['colon'] ? 'tag' : 'name', written, start, whole);
    parts.push(item);
    at += selector[0].length;
    for (let opening = '('; text[at] === opening; opening = ',') {
      const pair = matchAt(PAIR, text, at + 1);
      const span = { start: offset + at + 1, end: offset + at + 1 + pair[0].length };
      const { written: name = '', start: nameStart = span.start } = groupIn(pair, 'key', offset) ?? {};
      const key = { ...partAt(ITEM_OPTIONS.includes(name) ? 'option' : 'argument', name, nameStart, span), item };
      const value = groupIn(pair, 'value', offset);
      parts.push(key, ...(value ? [{ ...partAt('value', value.written, value.start, span), key }] : []));
      at += 1 + pair[0].length;
    }
    while (at < text.length && text[at] !== ',') at++;
    whole.end = offset + at;
  }
  return parts;
}

function partsOfOption(text: string, offset: number): Part[] {
  const whole = { start: offset, end: offset + text.length };
  const [, form = '', name = '', value] = /^((?:with|json)\.)?([^=]*)(?:=(.*))?$/s.exec(text) ?? [];
  const key = partAt(form ? 'argument' : 'option', name, offset + form.length, whole);
  return value === undefined ? [key] : [key, { ...partAt('value', value, whole.end - value.length, whole), key }];
}

/** The first part is the target. It is the only one of a specifier without a spec. */
export function partsOfSpecifier(text: string, offset: number): Part[] {
  const start = specStart(text);
  const end = offset + (start === -1 ? text.length : start);
  const target = text.slice(0, end - offset);
  const parts: Part[] = [{ kind: 'target', text: target, start: offset, end, whole: { start: offset, end } }];
  if (start === -1) return parts;
  const [use = '', ...options] = text.slice(start + 1).split('&');
  const listStart = use.indexOf('=') + 1;
  if (listStart > 0) parts.push(...partsOfList(use.slice(listStart), end + 1 + listStart));
  let at = end + 1 + use.length;
  for (const option of options) {
    parts.push(...partsOfOption(option, at + 1));
    at += 1 + option.length;
  }
  return parts;
}

/** A cursor at either end of a span is in it. */
export const holds = ({ start, end }: Span, offset: number): boolean => start <= offset && offset <= end;
