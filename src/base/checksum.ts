// Checksums that tell apart data which nobody has made to collide. They are CRC-32, as in Node's own compile cache.

type Crc32 = (data: string | Uint8Array, initial: number) => number;

/** The last release of Node that is known to give the binding of zlib without a warning. */
const LAST_KNOWN_MAJOR = 26;

// A program may replace this function, as tools that pack or mock files do.
const { binding } = process as unknown as { binding?: (name: 'zlib') => { crc32: Crc32 } };

/**
 * To load node:zlib takes a tenth of an empty program's time, and to ask for its binding takes none. The way to that
 * is shut by the permission model, and has a wrapper of another name where it would print a warning.
 * https://github.com/nodejs/node/blob/v24.16.0/lib/internal/bootstrap/realm.js
 * https://github.com/nodejs/node/blob/v24.16.0/src/node_zlib.cc
 */
function findCrc32(): Crc32 {
  const isKnown = parseInt(process.versions.node, 10) <= LAST_KNOWN_MAJOR;
  const isOpen = isKnown && binding?.name === 'binding' && !process.permission;
  return isOpen ? binding('zlib').crc32 : process.getBuiltinModule('node:zlib').crc32;
}

let found: Crc32 | undefined;

function crc32(data: string | Uint8Array, initial: number): number {
  found ??= findCrc32();
  return found(data, initial);
}

/** A number holds 53 bits exactly, so this many are left beside one CRC. */
const SPARE_BITS = 21;

/** A whole number. One CRC alone would be shared by two of a few thousand texts, so it has part of a second too. */
export function fingerprint(text: string): number {
  const middle = text.length >> 1;
  // The halves overlap, because half of a surrogate pair is encoded alike whichever character it belongs to.
  const firstHalf = crc32(text.slice(0, middle + 1), text.length);
  const whole = crc32(text.slice(Math.max(middle - 1, 0)), firstHalf);
  return whole * 2 ** SPARE_BITS + (firstHalf >>> (32 - SPARE_BITS));
}

/** A text's fingerprint in digits and small letters. */
export function checksum(text: string): string {
  return fingerprint(text).toString(36);
}

/** Shows whether stored bytes have been damaged. */
export function checksumOfBytes(data: Uint8Array): number {
  return crc32(data, 0);
}
