// Checksums that tell apart data which nobody has made to collide. To load node:crypto or node:zlib would cost a start
// more than all its hashing.

/** Data goes through one buffer of this size, so that a large file takes no more memory. */
const CHUNK_BYTES = 1 << 16;

/** No UTF-16 code unit takes more than three bytes in UTF-8. */
const CHUNK_CHARACTERS = Math.floor(CHUNK_BYTES / 3);

/** The length of every checksum. */
export const CHECKSUM_LENGTH = 14;

const sums = new Int32Array(2);
let scratch: { words: Int32Array; bytes: Buffer } | undefined;

/** The loop stands alone, since V8 would throw its optimised code away at each statement that came after it. */
function mix(words: Int32Array, count: number): void {
  let first = sums[0] as number;
  let second = sums[1] as number;
  for (let at = 0; at < count; at++) {
    first = Math.imul((first << 5) ^ (first >>> 27) ^ (words[at] as number), 0x01000193);
    second = (((second << 1) | (second >>> 31)) + first) | 0;
    sums[0] = first;
    sums[1] = second;
  }
}

/** Returns the buffer into which each chunk has to be written. */
function begin(length: number): Buffer {
  if (!scratch) {
    const words = new Int32Array(CHUNK_BYTES / 4 + 1);
    scratch = { words, bytes: Buffer.from(words.buffer) };
  }
  sums[0] = length;
  sums[1] = 0;
  return scratch.bytes;
}

function mixChunk(length: number): void {
  const { words, bytes } = scratch as NonNullable<typeof scratch>;
  // The last word may hold bytes of an earlier chunk.
  for (let at = length; at < length + 4; at++) bytes[at] = 0;
  mix(words, (length >> 2) + 1);
}

function end(): string {
  const digits = (sum: number): string => (sum >>> 0).toString(36).padStart(CHECKSUM_LENGTH / 2, '0');
  return digits(sums[0] as number) + digits(sums[1] as number);
}

/** Quick for many texts, because V8 soon optimises its loop. */
export function checksum(text: string): string {
  const bytes = begin(text.length);
  for (let start = 0; start < text.length;) {
    let stop = start + CHUNK_CHARACTERS;
    // Half of a surrogate pair would be written as U+FFFD, whichever character it belongs to.
    if ((text.charCodeAt(stop) & 0xfc00) === 0xdc00) stop--;
    mixChunk(bytes.write(text.slice(start, stop)));
    start = stop;
  }
  return end();
}

export function checksumOfBytes(data: Buffer): string {
  const bytes = begin(data.length);
  for (let start = 0; start < data.length; start += CHUNK_BYTES) {
    mixChunk(data.copy(bytes, 0, start, Math.min(start + CHUNK_BYTES, data.length)));
  }
  return end();
}

/** Quick for one text. V8 divides in native code, where a cold loop over the bytes would take three times as long. */
export function sealOf(text: string): string {
  return (BigInt(`0x1${Buffer.from(text).toString('hex')}`) % (2n ** 64n - 59n)).toString(36);
}
