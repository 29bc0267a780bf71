import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isSystemError } from '../base/system-errors.js';
import { decode } from '../base/text.js';
import { isFileWithoutQuery } from '../base/urls.js';

const fs = process.getBuiltinModule('node:fs');

const IS_POSIX = process.platform !== 'win32';

/** The calls through which all of importspec reads files. */
export type FileSystem = Pick<typeof fs, 'lstatSync' | 'readdirSync' | 'readFileSync' | 'realpathSync'>;

/** Undefined for a file that cannot be read. */
export function readText(path: string, system: FileSystem = fs): string | undefined {
  try {
    return decode(system.readFileSync(path, 'utf8'));
  } catch {
    // The system refuses, the file is too large for a string, or the path has a character that no path may have.
    return undefined;
  }
}

/** A folder may be deleted while a process is in it. */
export function hasWorkingFolder(): boolean {
  try {
    return process.cwd() !== '';
  } catch (error) {
    if (isSystemError(error)) return false;
    throw error;
  }
}

/** The root stands in for a folder that has been deleted, since no relative path finds much from there either. */
export function workingFolder(): string {
  return hasWorkingFolder() ? process.cwd() : sep;
}

/** Reads a file's bytes, and throws the system's error for a file that cannot be read. */
export function readBytes(path: string, system: FileSystem = fs): Buffer {
  return system.readFileSync(path);
}

export function pathOf(url: string): string | undefined {
  // Most URLs need no parsing, and a barrel has hundreds.
  if (IS_POSIX && url.startsWith('file:///') && !url.includes('%') && isFileWithoutQuery(url)) {
    return url.slice('file://'.length);
  }
  try {
    return url.startsWith('file:') ? fileURLToPath(url) : undefined;
  } catch {
    // The URL has a host or an encoded slash, and so names no path on this system.
    return undefined;
  }
}

/** For a path that is absolute and normalised. */
export function fileURL(path: string): string {
  return IS_POSIX && /^[\w@./+-]*$/.test(path) ? `file://${path}` : pathToFileURL(path).href;
}

/** With the links in a path followed, as far as it exists. */
export function realPath(path: string): string {
  return fs.existsSync(path) || dirname(path) === path
    ? fs.realpathSync(path)
    : join(realPath(dirname(path)), basename(path));
}

/** A path from a folder, as a specifier. On another drive there is none, and the path stays whole. */
export function pathFrom(folder: string, path: string): string {
  const way = relative(folder, path).replaceAll(sep, '/');
  return way.startsWith('../') || isAbsolute(way) ? way : `./${way}`;
}
