// Words small pieces of code in an importer's style.
import { exportName, isIdentifier } from '../../base/quoting.js';
import type { Attributes } from '../../base/urls.js';
import { wordFor } from '../../compiler/index.js';
import type { Json } from '../../model/index.js';
import type { Style } from '../editing/style.js';

const isWord = (name: string): boolean => exportName(name) === name;

/** A variable for a module as a whole. `package` is a reserved word, so its file gets `packageJson`. */
export function variableFor(specifier: string): string {
  const word = wordFor(specifier);
  return isIdentifier(word) ? word : `${word}${specifier.endsWith('.json') ? 'Json' : 'Module'}`;
}

/** A name in the braces of an import or an export, or as a key. */
export const nameIn = (style: Style, name: string): string => (isWord(name) ? name : style.string(name));

export function member(style: Style, object: string, name: string): string {
  return isWord(name) ? `${object}.${name}` : `${object}[${style.string(name)}]`;
}

export function renamed(style: Style, from: string, to: string): string {
  return from === to ? nameIn(style, from) : `${nameIn(style, from)} as ${nameIn(style, to)}`;
}

/** A field of an object or of a pattern. `value` is code. */
export function field(style: Style, key: string, value: string): string {
  if (key === '__proto__') return `[${style.string(key)}]: ${value}`;
  return key === value ? key : `${nameIn(style, key)}: ${value}`;
}

export function valueCode(style: Style, value: Json): string {
  if (typeof value === 'string') return style.string(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((each) => valueCode(style, each)).join(', ')}]`;
  const fields = Object.entries(value).map(([key, each]) => field(style, key, valueCode(style, each)));
  return fields.length === 0 ? '{}' : style.braces(fields, -Infinity);
}

/** A specifier in quotes, with its attributes. */
export function request(style: Style, specifier: string, attributes: Attributes = {}): string {
  const hasAttributes = Object.keys(attributes).length > 0;
  return style.string(specifier) + (hasAttributes ? ` with ${valueCode(style, attributes as Json)}` : '');
}

/** An import or a re-export of the names in some braces. `head` is all that comes before those. */
export function linking(style: Style, head: string, names: readonly string[], from: string): string {
  const tail = style.end(` from ${from}`);
  return `${head} ${style.braces(names, head.length + 1 + tail.length)}${tail}`;
}
