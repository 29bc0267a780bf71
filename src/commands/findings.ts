import { codeOf, ImportSpecError } from '../base/errors.js';
import { position } from '../base/text.js';
import type { Edit, File } from '../model/index.js';
import { count, paint, shown } from './terminal.js';

export interface Location {
  file: string;
  line: number;
  column: number;
}

/** Text to put in the place of other text. */
export interface SuggestedEdit extends Location {
  old: string;
  new: string;
}

type Severity = 'error' | 'warning';

/** One edit, with the text that its offsets refer to. */
export interface FileEdit {
  file: File;
  edit: Edit;
}

export interface Finding extends Location {
  /** What the message advises. */
  cure?: FileEdit[] | undefined;
  severity: Severity;
  code: string;
  message: string;
}

export function locationOf({ url, source }: File, offset: number): Location {
  return { file: shown(url), ...position(source, offset) };
}

export function cureIn(file: File, edits: readonly Edit[]): FileEdit[] {
  return edits.map((edit) => ({ file, edit }));
}

function suggestedEdit({ file, edit: { start, end, text } }: FileEdit): SuggestedEdit {
  return { ...locationOf(file, start), old: file.source.slice(start, end), new: text };
}

export function formatLocation({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}

/** By code point, so that the order does not depend on the locale. */
export function compare(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

export class Findings {
  readonly #found = new Map<string, Finding>();

  add(at: Location, code: string, message: string, severity: Severity = 'error', cure?: FileEdit[]): void {
    this.#found.set(`${formatLocation(at)} ${code} ${message}`, { ...at, severity, code, message, cure });
  }

  /** Records what a stage, Node's resolver or a probed target has thrown. */
  addThrown(at: Location, error: unknown, severity: Severity = 'error'): void {
    const { name, message } = error as Error;
    const text = error instanceof ImportSpecError ? error.problem : message.replace(/ imported from [^]*/, '');
    this.add(at, codeOf(error) ?? name, text, severity);
  }

  list(): Finding[] {
    return [...this.#found.values()].toSorted(
      (a, b) => compare(a.file, b.file) || a.line - b.line || a.column - b.column,
    );
  }

  /** The findings as `--json` gives them. */
  toJSON(): Array<Omit<Finding, 'cure'> & { edits: SuggestedEdit[] | undefined }> {
    return this.list().map(({ cure, ...finding }) => ({ ...finding, edits: cure?.map(suggestedEdit) }));
  }

  get errors(): number {
    return [...this.#found.values()].filter(({ severity }) => severity === 'error').length;
  }

  summary(): string {
    return `${count(this.errors, 'error')}, ${count(this.#found.size - this.errors, 'warning')}`;
  }

  print(stream: NodeJS.WriteStream = process.stdout): void {
    for (const finding of this.list()) {
      const severity = paint(finding.severity === 'error' ? 'red' : 'yellow', finding.severity, stream);
      const at = paint('cyan', formatLocation(finding), stream);
      stream.write(`${at}: ${severity} ${finding.code}: ${finding.message}\n`);
    }
  }
}
