// A file system on which some files have a text that is not saved.
import fs from 'node:fs';
import type { FileSystem } from './files.js';

/** `unsaved` gives the content of such a file by its real path. The file has to exist on the disk too. */
export function overlay(unsaved: (path: string) => Buffer | string | undefined): FileSystem {
  const read = (path: string, encoding?: 'utf8'): Buffer | string => {
    const content = unsaved(path);
    if (content === undefined) return fs.readFileSync(path, encoding);
    return encoding ? content.toString() : Buffer.from(content);
  };
  const { lstatSync, readdirSync, realpathSync } = fs;
  return { lstatSync, readdirSync, realpathSync, readFileSync: read as FileSystem['readFileSync'] };
}
