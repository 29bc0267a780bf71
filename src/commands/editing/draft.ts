// The changes that a command means to make to a project. All are worked out here before any is written.
import fs from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isSystemError } from '../../base/system-errors.js';
import { decode } from '../../base/text.js';
import { readBytes, type FileSystem } from '../../disk/files.js';
import { overlay } from '../../disk/overlay.js';
import { PreparedWrite } from '../../disk/prepared-write.js';
import type { Edit, File } from '../../model/index.js';
import { shown } from '../terminal.js';
import { editBytes } from './edits.js';

/** Undefined stands for a file that does not exist. */
interface Change {
  before: Buffer | undefined;
  after: Buffer | undefined;
}

export interface ChangedFile {
  file: string;
  change: 'created' | 'edited' | 'deleted';
  diff: string;
}

export class WriteError extends Error {
  readonly code = 'ERR_IMPORTSPEC_WRITE';
  readonly file: string;

  constructor(path: string, problem: string) {
    const file = shown(pathToFileURL(path).href);
    super(`${file} ${problem}`);
    this.file = file;
  }
}

const CHANGED_MEANWHILE = 'has changed while the command ran. No file was written. Run the command again.';

export class Draft {
  /** The disk as it would be with the edits. */
  readonly system: FileSystem = overlay((path) => this.#changes.get(path)?.after);
  /** By their paths, in the order in which they are written. */
  readonly #changes = new Map<string, Change>();

  get size(): number {
    return this.#changes.size;
  }

  /** The offsets are those of `source`, which has to be the file's text in this draft. */
  edit({ url, source }: File, edits: readonly Edit[]): void {
    if (edits.length === 0) return;
    const path = fileURLToPath(url);
    const known = this.#changes.get(path);
    const bytes = known?.after ?? readBytes(path);
    if (decode(bytes) !== source) throw new WriteError(path, CHANGED_MEANWHILE);
    // Text that moves has been decoded, and a byte that is not UTF-8 cannot be told from that again.
    if (edits.some(({ text }) => text.includes('\ufffd')) && !bytes.includes('\ufffd')) {
      throw new WriteError(path, 'has bytes that are not UTF-8 in code that has to move. Save it as UTF-8.');
    }
    this.#changes.set(path, { before: known ? known.before : bytes, after: editBytes(bytes, edits) });
  }

  /** The caller has made sure that a file which is there already may go. */
  create(path: string, text: string): void {
    this.#changes.set(path, { before: fs.existsSync(path) ? readBytes(path) : undefined, after: Buffer.from(text) });
  }

  remove(path: string): void {
    this.#changes.set(path, { before: readBytes(path), after: undefined });
  }

  /** Without `withDiffs`, each `diff` is empty. */
  list(withDiffs: boolean): ChangedFile[] {
    const library = withDiffs ? (require('diff') as typeof import('diff')) : undefined;
    return [...this.#changes].map(([path, { before, after }]) => {
      const file = shown(pathToFileURL(path).href);
      const names = [before ? `a/${file}` : '/dev/null', after ? `b/${file}` : '/dev/null'] as const;
      const texts = [before?.toString() ?? '', after?.toString() ?? ''] as const;
      const options = library && { context: 3, headerOptions: library.FILE_HEADERS_ONLY };
      const diff = library?.createTwoFilesPatch(...names, ...texts, undefined, undefined, options) ?? '';
      return { file, change: before ? (after ? 'edited' : 'deleted') : 'created', diff };
    });
  }

  /** Every new text is on the disk before any file is replaced, so a file that cannot be written stops the whole. */
  write(): void {
    const prepared: PreparedWrite[] = [];
    let path = '';
    try {
      for (const [next, { before, after }] of this.#changes) {
        path = next;
        const isAsRead = before ? readBytes(path).equals(before) : !fs.existsSync(path);
        if (!isAsRead) throw new WriteError(path, CHANGED_MEANWHILE);
        prepared.push(new PreparedWrite(path, after));
      }
    } catch (error) {
      for (const each of prepared) each.cancel();
      if (!isSystemError(error)) throw error;
      throw new WriteError(path, `cannot be written: ${(error as Error).message}. No file was changed.`);
    }
    for (const [at, each] of prepared.entries()) {
      try {
        each.commit();
      } catch (error) {
        for (const rest of prepared.slice(at)) rest.cancel();
        if (!isSystemError(error)) throw error;
        const problem = `cannot be replaced: ${(error as Error).message}. The files before it were. Run the command again.`;
        throw new WriteError(each.path, problem);
      }
    }
  }
}
