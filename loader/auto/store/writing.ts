// Writes the cache's files, and keeps its folder within bounds. Where the system refuses, the cache stays as it was.
// A warm start writes nothing, so this is a bundle of its own.
import { isSystemError } from '../../../src/base/system-errors.js';
import type { OwnFileSystem } from '../../node/own-fs.js';

export { formatStore } from './format.js';

const { dirname, join } = process.getBuiltinModule('node:path');

const HOUR_MS = 60 * 60 * 1000;
const MOST_AGE_MS = 30 * 24 * HOUR_MS;
const MOST_BYTES = 256 * 2 ** 20;
const MOST_FILES = { answers: 500, packages: 2000, code: 50_000 };

/** Whatever the umask is, no other user may write what a later run will trust. */
const MODES = { folder: 0o755, file: 0o644 };

/** Returns false if the system has refused some work. */
function attempt(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (isSystemError(error)) return false;
    throw error;
  }
}

/** `writeFileSync` would write bytes through the functions that the program may have stubbed. */
function writeChunks(fs: OwnFileSystem, path: string, chunks: Iterable<Uint8Array>): void {
  const descriptor = fs.openSync(path, 'wx', MODES.file);
  try {
    for (const chunk of chunks) {
      for (let written = 0; written < chunk.length;) written += fs.writeSync(descriptor, chunk, written);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Readers see the old file or the new, never half of one. Of several writers, the last wins. `content` is called only
 * if the folder can be written. False if it is read-only, full, or in another process's hands.
 */
export function replaceFile(fs: OwnFileSystem, path: string, content: () => string | Iterable<Uint8Array>): boolean {
  const temporary = `${path}.${process.pid}-${process.hrtime.bigint().toString(36)}.tmp`;
  const isWritten = attempt(() => {
    fs.mkdirSync(dirname(path), { recursive: true, mode: MODES.folder });
    fs.accessSync(dirname(path), fs.constants.W_OK);
    const data = content();
    if (typeof data === 'string') fs.writeFileSync(temporary, data, { encoding: 'utf8', mode: MODES.file });
    else writeChunks(fs, temporary, data);
    fs.renameSync(temporary, path);
  });
  if (!isWritten) attempt(() => fs.unlinkSync(temporary));
  return isWritten;
}

function list(fs: OwnFileSystem, folder: string, pattern: RegExp): string[] {
  const names = fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(folder) : [];
  return names.filter((name) => pattern.test(name)).map((name) => join(folder, name));
}

/** Keeps the newest files, up to a number and within some bytes. Returns the bytes that are left. */
function keepNewest(fs: OwnFileSystem, paths: readonly string[], mostFiles: number, mostBytes: number): number {
  const files = paths.flatMap((path) => {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? [{ path, size: stats.size, age: Date.now() - stats.mtimeMs }] : [];
  });
  let filesLeft = mostFiles;
  let bytesLeft = mostBytes;
  for (const { path, size, age } of files.toSorted((a, b) => a.age - b.age)) {
    // A temporary file is left by a process that was killed while it wrote.
    const isStale = age > (path.endsWith('.tmp') ? HOUR_MS : MOST_AGE_MS);
    if (isStale || filesLeft === 0 || size > bytesLeft) {
      attempt(() => fs.unlinkSync(path));
    } else {
      filesLeft--;
      bytesLeft -= size;
    }
  }
  return bytesLeft;
}

/**
 * Removes old files if that is due, or if there are far too many stores. It touches only files that are named as
 * importspec's and Node's are: the cache may have been put in a folder that holds other things.
 */
export function prune(fs: OwnFileSystem, cache: string, isDue: boolean): void {
  attempt(() => {
    const answers = list(fs, join(cache, 'answers'), /\.(?:json|tmp)$/);
    if (!isDue && answers.length <= MOST_FILES.answers * 1.1) return;
    fs.writeFileSync(join(cache, 'answers/pruned'), `${process.pid}`, 'utf8');
    const packages = list(fs, join(cache, 'packages'), /\.(?:json|tmp)$/);
    const ofNode = list(fs, join(cache, 'compiled'), /^v\d/);
    const code = [
      ...list(fs, join(cache, 'bytecode'), /^(?:loader|start|pack)-/),
      ...list(fs, join(cache, 'compiled'), /^(?:loader-v|start-)/),
      ...ofNode.flatMap((folder) => list(fs, folder, /^[\da-f]+(?:\.\w+)?$/)),
    ];
    let bytesLeft = keepNewest(fs, answers, MOST_FILES.answers, MOST_BYTES);
    bytesLeft = keepNewest(fs, packages, MOST_FILES.packages, bytesLeft);
    keepNewest(fs, code, MOST_FILES.code, bytesLeft);
  });
}
