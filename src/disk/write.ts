import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** The end of the name of a file that is still being written. */
export const UNFINISHED = /\.\d+\.importspec-tmp$/;

/** Has `write` make a file under another name first, so that a reader sees the old file or the new, never half. */
export function replaceAtomically(path: string, write: (temporary: string) => void): void {
  const temporary = `${path}.${process.pid}.importspec-tmp`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    write(temporary);
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

export function writeAtomically(path: string, text: string): void {
  replaceAtomically(path, (temporary) => writeFileSync(temporary, text));
}
