// Whoever can write stored bytecode can change what a program runs, so it is read only from where others cannot write.
import type { Stats } from 'node:fs';
import { isSystemError } from '../../src/base/system-errors.js';
import type { OwnFileSystem } from './own-fs.js';

const WRITABLE_BY_OTHERS = 0o022;

/** Windows has no such owners and modes, and a user's folders are private there. */
export function isTrusted(fs: OwnFileSystem, { uid, mode }: Stats): boolean {
  if (!process.getuid) return true;
  if ((mode & WRITABLE_BY_OTHERS) !== 0) return false;
  // The user who installed importspec can change its code in any case.
  return uid === process.getuid() || uid === 0 || uid === fs.lstatSync(__dirname).uid;
}

export interface OpenFile {
  descriptor: number;
  size: number;
}

/** Undefined for a file that is not there, and where others may write to the file or to its folder. */
export function openTrusted(fs: OwnFileSystem, folder: string, name: string): OpenFile | undefined {
  const path = `${folder}/${name}`;
  try {
    // To look costs far less than the error for a missing file.
    if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isFile() || !isTrusted(fs, fs.lstatSync(folder))) {
      return undefined;
    }
    const descriptor = fs.openSync(path, 'r');
    // The open file is asked, since its name may have been given to another by now.
    const stats = fs.fstatSync(descriptor);
    if (isTrusted(fs, stats)) return { descriptor, size: stats.size };
    fs.closeSync(descriptor);
    return undefined;
  } catch (error) {
    if (isSystemError(error)) return undefined;
    throw error;
  }
}

export function readTrusted(fs: OwnFileSystem, folder: string, name: string): Buffer | undefined {
  const file = openTrusted(fs, folder, name);
  if (!file) return undefined;
  try {
    const bytes = Buffer.allocUnsafeSlow(file.size);
    return bytes.subarray(0, fs.readSync(file.descriptor, bytes, 0, file.size, 0));
  } finally {
    fs.closeSync(file.descriptor);
  }
}
