import { ImportSpecError, quote } from '../base/errors.js';

/** A cursor over decoded spec text, with the tokens that lists and options share. */
export class Scanner {
  readonly text: string;
  at = 0;

  constructor(text: string) {
    this.text = text;
  }

  /** The next character that is not a space; empty at the end. */
  peek(): string {
    this.match(/\s*/y);
    return this.text.charAt(this.at);
  }

  take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  match(sticky: RegExp): string {
    sticky.lastIndex = this.at;
    const found = sticky.exec(this.text)?.[0] ?? '';
    this.at += found.length;
    return found;
  }

  /** A double-quoted string, quotes included. */
  quoted(): string {
    const literal = this.match(/"(?:[^"\\]|\\.)*"/sy);
    if (!literal) this.fail('a quote is not closed');
    if (unquote(literal) === literal) this.fail(`${literal} is not a valid JSON string`);
    return literal;
  }

  /** A list or an object of JSON. Empty, with the cursor where it was, if there is none. */
  json(): string {
    const start = this.at;
    for (let depth = 0; ; this.match(/(?:[^"[\]{}]|"(?:[^"\\]|\\.)*")*/sy)) {
      const bracket = this.match(depth === 0 ? /[[{]/y : /[[\]{}]/y);
      depth += bracket === '[' || bracket === '{' ? 1 : -1;
      if (bracket === '' || depth === 0) break;
    }
    const text = this.text.slice(start, this.at);
    if (readJSON(text) !== undefined && /^[,)]$/.test(this.peek())) return text;
    this.at = start;
    return '';
  }

  /** The text of a regular expression, from the cursor's slash up to and past the closing one. */
  regexBody(): string {
    const literal = this.match(/\/(?:[^\\/[]|\\.|\[(?:[^\\\]]|\\.)*\])+\//sy);
    if (!literal) this.fail('a pattern is empty or has no closing "/"');
    return literal.slice(1, -1);
  }

  regex(body: string): RegExp {
    const flags = this.match(/\w*/y);
    try {
      return new RegExp(body, flags);
    } catch (error) {
      return this.fail((error as Error).message);
    }
  }

  fail(problem: string): never {
    const rest = this.text.slice(this.at);
    const where = rest ? `before ${quote(rest)}` : 'at the end';
    throw new ImportSpecError('SYNTAX', `In ${quote(this.text)}, ${where}: ${problem}.`);
  }
}

/** The value of a JSON string; any other text is itself. */
export function unquote(text: string): string {
  if (!text.startsWith('"')) return text;
  try {
    return JSON.parse(text) as string;
  } catch {
    // The text only looks like a JSON string, and stands for itself.
    return text;
  }
}

/** The list or the object that a text spells. Undefined for any other text. */
export function readJSON(text: string): object | undefined {
  try {
    return /^\s*[[{]/.test(text) ? (JSON.parse(text) as object) : undefined;
  } catch {
    // The text only starts like JSON.
    return undefined;
  }
}
