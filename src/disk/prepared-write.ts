// Replaces one of a user's files in two phases. All that can be refused happens in the first, and the second is one step.
import fs from 'node:fs';
import { dirname } from 'node:path';
import { isSystemError } from '../base/system-errors.js';

const ANY_MAY_WRITE = 0o222;

function refuseReadOnly(path: string, { mode }: fs.Stats): void {
  // The system would let the file be replaced, and lets root do anything, but its owner has marked it.
  if ((mode & ANY_MAY_WRITE) === 0) {
    throw Object.assign(new Error('it is read-only'), { code: 'EACCES', errno: -13, syscall: 'open' });
  }
  fs.accessSync(path, fs.constants.W_OK);
}

function keepOwner(temporary: string, { uid, gid }: fs.Stats): void {
  try {
    fs.chownSync(temporary, uid, gid);
  } catch (error) {
    // Only root may give a file away, and any editor would make this user its owner too.
    if (!isSystemError(error)) throw error;
  }
}

export class PreparedWrite {
  readonly path: string;
  readonly #bytes: Buffer | undefined;
  /** The name is always the same, so the next run takes over what a killed one has left. */
  readonly #temporary: string;
  readonly #linkedSize: number | undefined;

  /** Without bytes, the file is deleted. The path is a real one, so symbolic links to it stay as they are. */
  constructor(path: string, bytes: Buffer | undefined) {
    this.path = path;
    this.#bytes = bytes;
    this.#temporary = `${path}.0.importspec-tmp`;
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (stats) refuseReadOnly(path, stats);
    this.#linkedSize = stats && stats.nlink > 1 ? stats.size : undefined;
    if (!bytes) fs.accessSync(dirname(path), fs.constants.W_OK);
    if (!bytes || this.#linkedSize !== undefined) return;
    try {
      fs.rmSync(this.#temporary, { force: true });
      fs.writeFileSync(this.#temporary, bytes, { mode: stats?.mode ?? 0o666 });
      if (stats) keepOwner(this.#temporary, stats);
      if (stats) fs.chmodSync(this.#temporary, stats.mode);
    } catch (error) {
      this.cancel();
      throw error;
    }
  }

  commit(): void {
    if (!this.#bytes) fs.rmSync(this.path);
    else if (this.#linkedSize === undefined) fs.renameSync(this.#temporary, this.path);
    else this.#overwrite(this.#bytes, this.#linkedSize);
  }

  /** A rename would part the file from its other hard links. Spaces cover the old end, so that it is whole after one write. */
  #overwrite(bytes: Buffer, oldSize: number): void {
    const padding = Buffer.alloc(Math.max(0, oldSize - bytes.length), ' ');
    fs.writeFileSync(this.path, Buffer.concat([bytes, padding]), { flag: 'r+' });
    fs.truncateSync(this.path, bytes.length);
  }

  cancel(): void {
    if (fs.statSync(this.#temporary, { throwIfNoEntry: false })?.isFile()) fs.rmSync(this.#temporary);
  }
}
