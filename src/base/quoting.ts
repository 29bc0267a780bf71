import type { Attributes } from './urls.js';

/** Every text of a user's reaches generated source through here. */
export function literal(value: unknown): string {
  return JSON.stringify(value);
}

/** The end of an import statement: the specifier and its attributes. */
export function moduleRequest(specifier: string, attributes: Attributes): string {
  const entries = Object.entries(attributes).map(([key, value]) => `${literal(key)}: ${literal(value)}`);
  return entries.length === 0 ? literal(specifier) : `${literal(specifier)} with { ${entries.join(', ')} }`;
}

/** A name in the braces of an import or an export. */
export function exportName(name: string): string {
  return /^[a-z_$][\w$]*$/i.test(name) ? name : literal(name);
}

const RESERVED = new Set(
  (
    'arguments await break case catch class const continue debugger default delete do else enum eval export extends ' +
    'false finally for function if implements import in instanceof interface let new null package private protected ' +
    'public return static super switch this throw true try typeof var void while with yield'
  ).split(' '),
);

// This pattern is a string, because V8 would look up a literal's Unicode classes whenever this file is loaded.
const IDENTIFIER = String.raw`^[$_\p{ID_Start}](?:[$\p{ID_Continue}]|\u200c|\u200d)*$`;

/** Whether a module can declare the name. */
export function isIdentifier(name: string): boolean {
  return (/^[a-z_$][\w$]*$/i.test(name) || new RegExp(IDENTIFIER, 'u').test(name)) && !RESERVED.has(name);
}
