// A pack is one file with the bytecode of many CommonJS files. Each is found by the checksum of the text that it was
// made from, so neither a move nor an edit can lead to the wrong one.
//
// The file has a heading with the number of entries, then one line for each entry, and then the bytecode. The lines are
// sorted and of equal length, so that a start can search them without parsing any but those that it needs.
import { CHECKSUM_LENGTH, checksumOfBytes } from '../../../src/base/checksum.js';
import { isSystemError } from '../../../src/base/system-errors.js';
import type { OwnFileSystem } from '../../node/own-fs.js';
import { openTrusted, type OpenFile } from '../../node/trust.js';

export interface PackEntry {
  /** The checksum of the source. */
  key: string;
  /** Where the bytecode lies, from the end of the lines. */
  offset: number;
  length: number;
  /** How often the pack has been written since a start last used the entry. */
  age: number;
  /** V8 may crash on damaged bytecode, and does not check it. */
  checksum: string;
}

const MAGIC = 'importspec pack ';
const DIGITS = 6;
const HEADING_LENGTH = MAGIC.length + DIGITS + 1;
const LINE_LENGTH = 2 * CHECKSUM_LENGTH + 3 * DIGITS + 1;

const digits = (number: number): string => number.toString(36).padStart(DIGITS, '0');

function parseLine(line: string): PackEntry {
  const numberAt = (index: number): number => {
    const start = 2 * CHECKSUM_LENGTH + index * DIGITS;
    return parseInt(line.slice(start, start + DIGITS), 36);
  };
  const key = line.slice(0, CHECKSUM_LENGTH);
  const checksum = line.slice(CHECKSUM_LENGTH, 2 * CHECKSUM_LENGTH);
  return { key, checksum, offset: numberAt(0), length: numberAt(1), age: numberAt(2) };
}

/** The heading and the lines, for bytecode that will follow in the order of `entries`. */
export function formatIndex(entries: ReadonlyArray<Omit<PackEntry, 'offset'>>): Buffer {
  let offset = 0;
  const lines = entries.map(({ key, checksum, length, age }) => {
    const line = `${key}${checksum}${digits(offset)}${digits(length)}${digits(age)}\n`;
    offset += length;
    return line;
  });
  return Buffer.from(`${MAGIC}${digits(lines.length)}\n${lines.toSorted().join('')}`, 'latin1');
}

export class Pack {
  /** True once some part has turned out not to be what was written. Nothing more is taken from the pack then. */
  isDamaged = false;
  readonly #fs: OwnFileSystem;
  readonly #file: OpenFile;
  #lines = '';
  #buffer = Buffer.alloc(0);

  /** Undefined where there is none, or where others may have written it. */
  static open(fs: OwnFileSystem, folder: string, name: string): Pack | undefined {
    const file = openTrusted(fs, folder, name);
    return file && new Pack(fs, file);
  }

  private constructor(fs: OwnFileSystem, file: OpenFile) {
    this.#fs = fs;
    this.#file = file;
    const heading = this.#readAt(0, HEADING_LENGTH)?.toString('latin1') ?? '';
    const count = heading.startsWith(MAGIC) ? parseInt(heading.slice(MAGIC.length), 36) : NaN;
    const lines = this.#readAt(HEADING_LENGTH, count * LINE_LENGTH)?.toString('latin1');
    if (lines === undefined) this.isDamaged = true;
    else this.#lines = lines;
  }

  /** The bytes stay valid until the next call. Undefined for a range that the file does not have. */
  #readAt(position: number, length: number): Buffer | undefined {
    if (!(position >= 0 && length >= 0 && position + length <= this.#file.size)) return undefined;
    if (length > this.#buffer.length) this.#buffer = Buffer.allocUnsafeSlow(Math.max(length, 1 << 16));
    try {
      const read = this.#fs.readSync(this.#file.descriptor, this.#buffer, 0, length, position);
      return read === length ? this.#buffer.subarray(0, length) : undefined;
    } catch (error) {
      if (isSystemError(error)) return undefined;
      throw error;
    }
  }

  find(key: string): PackEntry | undefined {
    let low = 0;
    let high = this.isDamaged ? 0 : this.#lines.length / LINE_LENGTH;
    while (low < high) {
      const middle = (low + high) >> 1;
      const start = middle * LINE_LENGTH;
      const found = this.#lines.slice(start, start + CHECKSUM_LENGTH);
      if (found === key) return parseLine(this.#lines.slice(start, start + LINE_LENGTH));
      if (found < key) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }

  entries(): PackEntry[] {
    const count = this.isDamaged ? 0 : this.#lines.length / LINE_LENGTH;
    return Array.from({ length: count }, (_, index) =>
      parseLine(this.#lines.slice(index * LINE_LENGTH, (index + 1) * LINE_LENGTH)),
    );
  }

  /** An entry's bytecode, which stays valid until the next call. Undefined if it is damaged. */
  read({ offset, length, checksum }: PackEntry): Buffer | undefined {
    const bytes = this.#readAt(HEADING_LENGTH + this.#lines.length + offset, length);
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
