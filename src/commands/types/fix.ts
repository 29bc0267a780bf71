import { chmodSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readBytes } from '../../disk/files.js';
import { replaceAtomically } from '../../disk/write.js';
import { endOfString } from '../../syntax/index.js';
import type { SourceFile } from '../source-file.js';
import type { Use } from './entries.js';

/** Puts new specifiers into their files, and says how many. It changes no other byte, whatever the file's encoding. */
export function applyFixes(fixes: ReadonlyMap<Use, string>): number {
  let count = 0;
  for (const file of new Set([...fixes.keys()].map((use) => use.file))) {
    const path = fileURLToPath(file.url);
    let bytes = readBytes(path);
    const own = [...fixes].filter(([use]) => use.file === file).toSorted(([a], [b]) => b.use.offset - a.use.offset);
    for (const [{ use }, specifier] of own) {
      const quote = file.source.charAt(use.offset);
      const old = file.source.slice(use.offset, endOfString(file.source, use.offset));
      const at = findBytes(bytes, file, old, use.offset);
      if (at === -1) continue;
      const text = `${quote}${specifier.replace(new RegExp(`[\\\\${quote}]|\\$(?=\\{)`, 'g'), '\\$&')}${quote}`;
      bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(text), bytes.subarray(at + Buffer.byteLength(old))]);
      count++;
    }
    replaceBytes(path, bytes);
  }
  return count;
}

export function replaceBytes(path: string, bytes: Buffer): void {
  replaceAtomically(path, (temporary) => {
    writeFileSync(temporary, bytes);
    chmodSync(temporary, statSync(path).mode);
  });
}

/** An offset in the text is none in the bytes, but the same string is the n-th of its kind in both. */
function findBytes(bytes: Buffer, { source }: SourceFile, text: string, offset: number): number {
  let at = -1;
  for (let index = source.indexOf(text); index !== -1 && index <= offset; index = source.indexOf(text, index + 1)) {
    at = bytes.indexOf(text, at + 1);
    if (at === -1) break;
  }
  return at;
}
