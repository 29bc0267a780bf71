// Writes a pack anew, with the functions that this start has run. A warm start does not load this bundle.
import { checksumOfBytes } from '../../../src/base/checksum.js';
import type { OwnFileSystem } from '../../node/own-fs.js';
import { bytecodeOf } from '../../node/scripts.js';
import { replaceFile } from '../store/writing.js';
import { formatIndex, type Pack, type PackEntry } from './pack.js';

export { recompileModules } from '../../node/recompile.js';

/** Entry points share a pack, so it keeps what others have put in, up to this age and size. */
const MOST_AGE = 50;
const MOST_BYTES = 64 * 2 ** 20;

/** A file that this start has compiled. */
export interface Script {
  path: string;
  source: string;
}

type Packed = Omit<PackEntry, 'offset'> & { bytes: Buffer };

/** V8 may have dropped functions that have not run for a while, so the old bytecode stays where it has more. */
function packedAnew(key: number, { source, path }: Script, old: Pack | undefined): Packed[] {
  const entry = old?.find(key);
  const fresh = bytecodeOf(source, path);
  const kept = entry && entry.length >= (fresh?.length ?? 0) ? old?.read(entry) : undefined;
  const bytes = kept ? Buffer.from(kept) : fresh;
  return bytes ? [{ key, bytes, length: bytes.length, age: 0, checksum: checksumOfBytes(bytes) }] : [];
}

function packedEarlier(old: Pack, used: ReadonlyMap<number, Script>, room: number): Packed[] {
  const unused = old.entries().filter(({ key, age }) => !used.has(key) && age < MOST_AGE);
  const kept: Packed[] = [];
  let bytesLeft = room;
  for (const entry of unused.toSorted((a, b) => a.age - b.age)) {
    const bytes = entry.length <= bytesLeft ? old.read(entry) : undefined;
    if (!bytes) break;
    bytesLeft -= entry.length;
    kept.push({ ...entry, age: entry.age + 1, bytes: Buffer.from(bytes) });
  }
  return kept;
}

/** `used` is by the fingerprint of the source. `openOld` gives the pack that is there now, which another process may have written. */
export function repack(
  fs: OwnFileSystem,
  path: string,
  used: ReadonlyMap<number, Script>,
  openOld: () => Pack | undefined,
): void {
  replaceFile(fs, path, () => {
    const old = openOld();
    const entries = [...used].flatMap(([key, script]) => packedAnew(key, script, old));
    const size = entries.reduce((sum, { length }) => sum + length, 0);
    if (old) entries.push(...packedEarlier(old, used, MOST_BYTES - size));
    // Windows lets no file be replaced while it is open.
    old?.close();
    return [formatIndex(entries), ...entries.map(({ bytes }) => bytes)];
  });
}
