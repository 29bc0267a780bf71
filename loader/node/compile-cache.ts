// Node has one compile cache for a process. A program that asks for its own is answered as if `auto` had none.
// https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/helpers.js
import { Module } from 'node:module';

const { enableCompileCache, getCompileCacheDir, flushCompileCache } = Module as Partial<typeof Module>;
const ENABLED = 1;

/** False on Node 20, and where the user has said what Node's cache is to do. */
export const canKeepCompiled = (): boolean =>
  getCompileCacheDir !== undefined && getCompileCacheDir() === undefined && !process.env['NODE_DISABLE_COMPILE_CACHE'];

export const flushCompiled = (): void => flushCompileCache?.();

function folderAskedFor(given: string | { directory?: string } | undefined): string {
  const { join, resolve } = process.getBuiltinModule('node:path');
  const folder = typeof given === 'object' ? given.directory : given;
  return resolve(folder ?? join(process.getBuiltinModule('node:os').tmpdir(), 'node-compile-cache'));
}

export class NodesCompileCache {
  readonly #onWanted: () => void;
  #isWatching = false;
  #isOurs = false;
  /** The folder that the program believes to be in use. */
  #theirs: string | undefined;

  /** `onWanted` hears that the program wants a cache of its own, which a later run can respect. */
  constructor(onWanted: () => void) {
    this.#onWanted = onWanted;
  }

  watch(): void {
    if (this.#isWatching || !enableCompileCache || !getCompileCacheDir) return;
    this.#isWatching = true;
    Object.assign(Module, {
      enableCompileCache: (given?: string | { directory?: string }): ReturnType<typeof enableCompileCache> => {
        this.#onWanted();
        const result = enableCompileCache(given as string);
        if (!this.#isOurs) return result;
        if (this.#theirs !== undefined) return { ...result, directory: this.#theirs };
        this.#theirs = folderAskedFor(given);
        return { status: ENABLED, directory: this.#theirs };
      },
      getCompileCacheDir: () => (this.#isOurs ? this.#theirs : getCompileCacheDir()),
    });
  }

  enable(directory: string, isReadOnly: boolean): void {
    // Only a portable cache can be moved with its project. Older releases take a folder alone.
    const isPortable = String(enableCompileCache).includes('portable');
    const attempt = (readOnly: boolean): boolean => {
      const options = isPortable ? { directory, portable: true, readOnly } : directory;
      return enableCompileCache?.(options as string).status === ENABLED;
    };
    // Node 26 looks for a read-only cache under the user's number, which only the user who froze it will find.
    this.#isOurs = attempt(isReadOnly) || (isReadOnly && attempt(false));
  }
}
