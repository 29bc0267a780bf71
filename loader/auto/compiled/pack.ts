// A pack is one file with the bytecode of many CommonJS files. Each is found by the fingerprint of the text that it was
// made from, so neither a move nor an edit can lead to the wrong one.
//
// The file has a heading with the number of entries, then an index, and then the bytecode. The index is a table of
// 64-bit numbers, stored column by column, so a start has nothing to parse. Entries stand in the order in which they
// were loaded, so the next that a start needs is usually the next in the file.
import { checksumOfBytes } from '../../../src/base/checksum.js';
import { isSystemError } from '../../../src/base/system-errors.js';
import type { OwnFileSystem } from '../../node/own-fs.js';
import { openTrusted, type OpenFile } from '../../node/trust.js';

export interface PackEntry {
  /** The fingerprint of the source. */
  key: number;
  /** Where the bytecode lies, from the end of the index. */
  offset: number;
  length: number;
  /** How often the pack has been written since a start last used the entry. */
  age: number;
  /** V8 may crash on damaged bytecode, and does not check it. */
  checksum: number;
}

const MAGIC = 'importspec pack ';
const HEADING_LENGTH = MAGIC.length + Uint32Array.BYTES_PER_ELEMENT;
const COLUMNS = ['key', 'offset', 'length', 'age', 'checksum'] as const;

/** One read of this size serves about twenty files. */
const READ_AHEAD_BYTES = 1 << 17;

/** The heading and the index, for bytecode that will follow in the order of `entries`. */
export function formatIndex(entries: ReadonlyArray<Omit<PackEntry, 'offset'>>): Buffer {
  let end = 0;
  const placed = entries.map((entry): PackEntry => {
    const offset = end;
    end += entry.length;
    return { ...entry, offset };
  });
  const heading = Buffer.alloc(HEADING_LENGTH, MAGIC);
  heading.writeUInt32LE(entries.length, MAGIC.length);
  const index = new Float64Array(COLUMNS.flatMap((column) => placed.map((entry) => entry[column])));
  return Buffer.concat([heading, new Uint8Array(index.buffer)]);
}

export class Pack {
  /** True once some part has turned out not to be what was written. Nothing more is taken from the pack then. */
  isDamaged = false;
  readonly #fs: OwnFileSystem;
  readonly #file: OpenFile;
  #index = new Float64Array(0);
  #keys = new Float64Array(0);
  /** The row after the one that was last found. */
  #nextRow = 0;
  /** The buffer holds the bytes of the file from `start` to `end`. */
  #window = { buffer: new Uint8Array(0), start: 0, end: 0 };

  /** Undefined where there is none, or where others may have written it. */
  static open(fs: OwnFileSystem, folder: string, name: string): Pack | undefined {
    const file = openTrusted(fs, folder, name);
    return file && new Pack(fs, file);
  }

  private constructor(fs: OwnFileSystem, file: OpenFile) {
    this.#fs = fs;
    this.#file = file;
    const heading = Buffer.from(this.#bytesAt(0, HEADING_LENGTH) ?? []);
    const count = heading.toString('latin1', 0, MAGIC.length) === MAGIC ? heading.readUInt32LE(MAGIC.length) : NaN;
    const index = this.#bytesAt(HEADING_LENGTH, count * COLUMNS.length * Float64Array.BYTES_PER_ELEMENT);
    if (index === undefined) {
      this.isDamaged = true;
      return;
    }
    this.#index = new Float64Array(index.slice().buffer);
    this.#keys = this.#index.subarray(0, count);
  }

  #moveWindow(start: number, leastLength: number): void {
    const window = this.#window;
    const length = Math.max(leastLength, READ_AHEAD_BYTES);
    if (length > window.buffer.length) window.buffer = new Uint8Array(length);
    window.start = start;
    window.end = start;
    try {
      window.end += this.#fs.readSync(this.#file.descriptor, window.buffer, 0, length, start);
    } catch (error) {
      if (!isSystemError(error)) throw error;
    }
  }

  /** The bytes stay valid until the next call. Undefined for a range that the file does not have. */
  #bytesAt(start: number, length: number): Uint8Array | undefined {
    const end = start + length;
    const isRange = Number.isInteger(start) && Number.isInteger(length) && start >= 0 && length >= 0;
    if (!isRange || end > this.#file.size) return undefined;
    const window = this.#window;
    if (start < window.start || end > window.end) this.#moveWindow(start, length);
    return end <= window.end ? window.buffer.subarray(start - window.start, end - window.start) : undefined;
  }

  #entryAt(row: number): PackEntry {
    const index = this.#index;
    const count = this.#keys.length;
    return {
      key: index[row] as number,
      offset: index[count + row] as number,
      length: index[2 * count + row] as number,
      age: index[3 * count + row] as number,
      checksum: index[4 * count + row] as number,
    };
  }

  find(key: number): PackEntry | undefined {
    if (this.isDamaged) return undefined;
    const row = this.#keys[this.#nextRow] === key ? this.#nextRow : this.#keys.indexOf(key);
    if (row === -1) return undefined;
    this.#nextRow = row + 1;
    return this.#entryAt(row);
  }

  /** In the order of the file. */
  entries(): PackEntry[] {
    return this.isDamaged ? [] : Array.from(this.#keys, (_, row) => this.#entryAt(row));
  }

  /** An entry's bytecode, which stays valid until the next call. Undefined if it is damaged. */
  read({ offset, length, checksum }: PackEntry): Uint8Array | undefined {
    const bytes = this.#bytesAt(HEADING_LENGTH + this.#index.byteLength + offset, length);
    if (bytes && checksumOfBytes(bytes) === checksum) return bytes;
    this.isDamaged = true;
    return undefined;
  }

  close(): void {
    try {
      this.#fs.closeSync(this.#file.descriptor);
    } catch (error) {
      // The program has closed all its descriptors.
      if (!isSystemError(error)) throw error;
    }
  }
}
