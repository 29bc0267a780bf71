// Node has one compile cache for a process. A program that asks for its own is answered as if `auto` had none.
import { Module } from 'node:module';

const { enableCompileCache, getCompileCacheDir, flushCompileCache } = Module as Partial<typeof Module>;
const ENABLED = 1;

export const canKeepCompiled = (): boolean =>
  getCompileCacheDir !== undefined && getCompileCacheDir() === undefined && !process.env['NODE_DISABLE_COMPILE_CACHE'];
export const flushCompiled = (): void => flushCompileCache?.();

/** `folder` is ours, if we are to have one. `onOwn` hears that the program wants its own, which a later run can respect. */
export function shareCompileCache(folder: string | undefined, readOnly: boolean, onOwn: () => void): void {
  if (!enableCompileCache || !getCompileCacheDir || getCompileCacheDir() !== undefined) return;
  // Only a portable cache can be moved with its project. Older releases take a folder alone.
  const isPortable = String(enableCompileCache).includes('portable');
  const enable = (isReadOnly: boolean): boolean =>
    enableCompileCache((isPortable ? { directory: folder, portable: true, readOnly: isReadOnly } : folder) as string)
      .status === ENABLED;
  // Node 26 looks for a read-only cache under the user's number, which only the user who froze it will find.
  const isOurs = folder !== undefined && (enable(readOnly) || (readOnly && enable(false)));
  let theirs: string | undefined;
  const replacements = {
    enableCompileCache(given?: string | { directory?: string }): ReturnType<typeof enableCompileCache> {
      onOwn();
      const result = enableCompileCache(given as string);
      if (!isOurs) return result;
      if (theirs !== undefined) return { ...result, directory: theirs };
      const { join, resolve } = process.getBuiltinModule('node:path');
      const usual = (): string => join(process.getBuiltinModule('node:os').tmpdir(), 'node-compile-cache');
      theirs = resolve((typeof given === 'object' ? given.directory : given) ?? usual());
      return { status: ENABLED, directory: theirs };
    },
    getCompileCacheDir: () => (isOurs ? theirs : getCompileCacheDir()),
  };
  Object.assign(Module, replacements);
}
