export type Source = string | ArrayBuffer | ArrayBufferView;

/** Lines and columns count from 1. */
export interface Position {
  line: number;
  column: number;
}

export function bytesOf(source: Exclude<Source, string>): Buffer {
  if (Buffer.isBuffer(source)) return source;
  return ArrayBuffer.isView(source)
    ? Buffer.from(source.buffer, source.byteOffset, source.byteLength)
    : Buffer.from(source);
}

/** Decodes as Node does, so that positions agree with V8's: UTF-8, less a byte-order mark. */
export function decode(source: Source): string {
  const text = typeof source === 'string' ? source : bytesOf(source).toString();
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** Read as UTF-8, such a file starts with a broken byte-order mark, or has a zero beside its first character. */
export function looksLikeUTF16(text: string): boolean {
  return text.startsWith('\ufffd\ufffd') || text.slice(0, 2).includes('\0');
}

export function position(source: string, offset: number): Position {
  const lines = source.slice(0, offset).split(/\r\n?|[\n\u2028\u2029]/);
  return { line: lines.length, column: (lines.at(-1) ?? '').length + 1 };
}

/** The inverse of `position`. */
export function offsetAt(text: string, { line, column }: Position): number {
  const lineBreak = /\r\n?|[\n\u2028\u2029]/g;
  for (let passed = 1; passed < line; passed++) {
    if (!lineBreak.test(text)) return text.length;
  }
  return lineBreak.lastIndex + column - 1;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
}
