// Applies edits to a user's file. Every command, and every suggestion, changes text through here.
import { decode } from '../../base/text.js';
import type { Edit } from '../../model/index.js';

export function replacing({ start, end }: Omit<Edit, 'text'>, text: string): Edit {
  return { start, end, text };
}

/** Insertions at one place keep their order, and come before an edit that starts there. */
function inOrder(edits: readonly Edit[]): Edit[] {
  const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  if (sorted.some(({ start }, at) => start < (sorted[at - 1]?.end ?? 0))) throw new RangeError('Two edits overlap.');
  return sorted;
}

export function editText(source: string, edits: readonly Edit[]): string {
  let result = '';
  let done = 0;
  for (const { start, end, text } of inOrder(edits)) {
    result += source.slice(done, start) + text;
    done = end;
  }
  return result + source.slice(done);
}

const isASCII = (code: number | undefined): boolean => code !== undefined && code < 0x80;

/**
 * Makes a function that turns growing offsets in a text into those in the bytes that it was decoded from. A byte order
 * mark, or a byte that is not UTF-8, makes the lengths differ. But the ASCII characters of both correspond one to one.
 */
function byteFinder(bytes: Buffer, source: string): (offset: number) => number {
  let inText = 0;
  let inBytes = bytes.toString('utf8', 0, 3) === '\ufeff' ? 3 : 0;
  return (offset) => {
    while (inText < offset) {
      if (isASCII(source.charCodeAt(inText))) {
        inText++;
        inBytes++;
        continue;
      }
      let runEnd = inText;
      while (runEnd < source.length && !isASCII(source.charCodeAt(runEnd))) runEnd++;
      if (runEnd > offset) return inBytes + Buffer.byteLength(source.slice(inText, offset));
      inText = runEnd;
      while (inBytes < bytes.length && !isASCII(bytes[inBytes])) inBytes++;
    }
    return inBytes;
  };
}

/** The offsets are those of the decoded text. No byte outside the edits changes, whatever the file's encoding. */
export function editBytes(bytes: Buffer, edits: readonly Edit[]): Buffer {
  const byteAt = byteFinder(bytes, decode(bytes));
  const parts: Buffer[] = [];
  let done = 0;
  for (const { start, end, text } of inOrder(edits)) {
    parts.push(bytes.subarray(done, byteAt(start)), Buffer.from(text));
    done = byteAt(end);
  }
  return Buffer.concat([...parts, bytes.subarray(done)]);
}
