// The bytecode of importspec's own bundles. To compile them is over half of what `auto` costs a small program, and
// Node's compile cache cannot help, since it is one of those bundles that turns it on.
import type { Script } from 'node:vm';
import { checksumOfBytes } from '../../../src/base/checksum.js';
import { ownFileSystem } from '../../node/own-fs.js';
import type { BytecodeKeeper } from '../../node/own-modules.js';
import { readTrusted } from '../../node/trust.js';

/** The build sets this from the content of the source. */
declare const BUILD_ID: string;

const CHECKSUM_DIGITS = 8;

export interface BytecodeFile {
  /** Its name in the cache's folder `bytecode`. */
  name: string;
  bytes: Buffer;
}

/** V8 may crash on damaged data, so a file ends with a checksum, and with the build whose code it is. */
function sealFor(data: Buffer, build: string): string {
  return checksumOfBytes(data).toString(16).padStart(CHECKSUM_DIGITS, '0') + build;
}

export function sealBytecode(data: Buffer, build: string): Buffer {
  return Buffer.concat([data, Buffer.from(sealFor(data, build))]);
}

/** Undefined for a file that is damaged, or that another build of importspec has written. */
export function unsealBytecode(bytes: Buffer, build: string): Buffer | undefined {
  const data = bytes.subarray(0, -(CHECKSUM_DIGITS + build.length));
  return bytes.toString('latin1', data.length) === sealFor(data, build) ? data : undefined;
}

export class OwnBytecode implements BytecodeKeeper {
  /** The cache in which the bytecode is looked for. It is a guess, because the code that knows is not loaded yet. */
  readonly cache: string | undefined;
  readonly #flag: string;
  readonly #scripts = new Map<string, { script: Script; isStored: boolean }>();

  /** The two flags run different parts of the bundles, and each part costs time to read, so each flag has its own files. */
  constructor(cache: string | undefined, flag: 'import' | 'require') {
    this.cache = cache;
    this.#flag = flag;
  }

  #nameFor(bundle: string): string {
    return `loader-${process.version}-${process.arch}-${this.#flag}-${bundle}.bin`;
  }

  read(bundle: string): Buffer | undefined {
    if (this.cache === undefined) return undefined;
    const bytes = readTrusted(ownFileSystem, `${this.cache}/bytecode`, this.#nameFor(bundle));
    return bytes && unsealBytecode(bytes, BUILD_ID);
  }

  compiled(bundle: string, script: Script, wasStored: boolean): void {
    this.#scripts.set(bundle, { script, isStored: wasStored });
  }

  /** Has every bundle written again, with the functions that this run has added to those of earlier runs. */
  renew(): void {
    for (const entry of this.#scripts.values()) entry.isStored = false;
  }

  hasUnsaved(): boolean {
    return [...this.#scripts.values()].some(({ isStored }) => !isStored);
  }

  /** The files that have to be written. Each is given once. */
  takeUnsaved(): BytecodeFile[] {
    const files: BytecodeFile[] = [];
    for (const [bundle, entry] of this.#scripts) {
      if (entry.isStored) continue;
      entry.isStored = true;
      files.push({ name: this.#nameFor(bundle), bytes: sealBytecode(entry.script.createCachedData(), BUILD_ID) });
    }
    return files;
  }
}
