// Words edits as the file's author would: with its quotes, semicolons, indentation, line endings and endings of paths.
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { literal } from '../../base/quoting.js';
import { pathFrom } from '../../disk/files.js';
import type { Edit } from '../../model/index.js';
import { commentsInLink, endOfString, layoutOf, type Layout } from '../../syntax/index.js';
import type { SourceFile } from '../source-file.js';

interface Range {
  start: number;
  end: number;
}

/** A string literal between the given marks. */
export function quoted(text: string, mark: string): string {
  const escaped = literal(text).slice(1, -1);
  if (mark === '"') return `"${escaped}"`;
  const inner = escaped.replace(/\\.|./gs, (part) => (part === '\\"' ? '"' : part === mark ? `\\${part}` : part));
  return mark + (mark === '`' ? inner.replaceAll('${', '\\${') : inner) + mark;
}

/** Puts another text into the string that opens at an offset. */
export function respell(source: string, offset: number, text: string): Edit {
  return { start: offset, end: endOfString(source, offset), text: quoted(text, source.charAt(offset)) };
}

/** How a file would name another, with the kind of ending that its own imports have. */
export function pathSpecifier(file: SourceFile, url: string): string {
  const path = pathFrom(dirname(fileURLToPath(file.url)), fileURLToPath(url)).replace(/[%#?]/g, encodeURIComponent);
  const own = file.imports
    .map(({ written }) => written.replace(/\?.*/s, ''))
    .filter((written) => written.startsWith('.') && !written.endsWith('.json'));
  if (own.some((written) => /\.[cm]?tsx?$/.test(written))) return path;
  if (own.length === 0 && (!file.options || file.options.rewriteRelativeImportExtensions)) return path;
  const hasEndings = own.length === 0 || own.some((written) => /\.[cm]?jsx?$/.test(written));
  return hasEndings ? path.replace(/\.([cm]?)tsx?$/, '.$1js') : path.replace(/\.[jt]sx?$/, '');
}

export class Style {
  readonly layout: Layout;
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
    this.layout = layoutOf(source);
  }

  string(text: string): string {
    return quoted(text, this.layout.quote);
  }

  /** Ends a statement. */
  end(statement: string): string {
    return statement + this.layout.semicolon;
  }

  /** A list in braces, on one line where the whole statement fits there. */
  braces(items: readonly string[], around: number): string {
    const { lineBreak, indent, spacing, width } = this.layout;
    const line = `{${spacing}${items.join(', ')}${spacing}}`;
    if (items.length < 2 || line.length + around <= width) return line;
    return `{${lineBreak}${items.map((item) => `${indent}${item},${lineBreak}`).join('')}}`;
  }

  #lineStart(offset: number): number {
    return Math.max(this.#source.lastIndexOf('\n', offset - 1), this.#source.lastIndexOf('\r', offset - 1)) + 1;
  }

  /** What parts two statements at a place: a new line, or a space where the statement there shares its line. */
  #separatorAt(start: number): string {
    const before = this.#source.slice(Math.min(start, this.#lineStart(start)), start);
    if (before.trim() === '') return this.layout.lineBreak + before;
    return this.layout.semicolon ? ' ' : '; ';
  }

  insertBefore({ start }: Range, statement: string): Edit {
    return { start, end: start, text: statement + this.#separatorAt(start) };
  }

  /** Adds lines after a statement, and after a comment that follows it on its line. */
  insertAfter({ end }: Range, lines: readonly string[]): Edit {
    const [comment = ''] = /^[ \t]*\/\/.*/.exec(this.#source.slice(end, end + 1000)) ?? [];
    const { lineBreak } = this.layout;
    const at = end + comment.length;
    const isFollowed = /^[ \t]*[^\s]/.test(this.#source.slice(at, at + 100));
    return { start: at, end: at, text: lineBreak + lines.join(lineBreak) + (isFollowed ? lineBreak : '') };
  }

  append(statement: string): Edit {
    const { length } = this.#source;
    const { lineBreak } = this.layout;
    const hasLastBreak = length === 0 || /[\r\n]/.test(this.#source.slice(-1));
    return { start: length, end: length, text: (hasLastBreak ? '' : lineBreak) + statement + lineBreak };
  }

  /** Deletes some code, with its line if it has that to itself. */
  remove({ start, end }: Range): Edit {
    const lineStart = Math.min(start, this.#lineStart(start));
    const [rest = '', lineBreak] = /^[ \t]*(\r\n?|\n|$)?/.exec(this.#source.slice(end, end + 200)) ?? [];
    const isAlone = lineBreak !== undefined && this.#source.slice(lineStart, start).trim() === '';
    if (isAlone) return { start: lineStart, end: end + rest.length, text: '' };
    return { start, end: lineBreak === undefined ? end + rest.length : end, text: '' };
  }

  /** Puts statements in the place of an import or a re-export. The comments inside it come first. */
  replaceLink(range: Range, statements: readonly string[]): Edit {
    const { start, end } = range;
    const comments = commentsInLink(this.#source.slice(start, end));
    if (statements.length + comments.length === 0) return this.remove(range);
    const kept = comments.map((comment) => comment + this.layout.lineBreak).join('');
    return { start, end, text: kept + statements.join(this.#separatorAt(start)) };
  }
}
