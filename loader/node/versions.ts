/**
 * Whether `module.registerHooks` can be used. Releases before these have it, but reject the missing source that
 * off-thread hooks give for CommonJS, so it breaks programs that have another loader.
 */
export function inThreadHooksAreSafe(version: string): boolean {
  const [major = 0, minor = 0, patch = 0] = version.split('.').map((part) => parseInt(part, 10));
  const atLeast = (wantMinor: number, wantPatch: number): boolean =>
    minor > wantMinor || (minor === wantMinor && patch >= wantPatch);
  return (
    major > 25 ||
    (major === 25 && atLeast(1, 0)) ||
    (major === 24 && atLeast(11, 1)) ||
    (major === 22 && atLeast(22, 3))
  );
}

/** A hooks thread runs the `--require` preloads too. Unlike a program's worker, it has no port to its parent. */
export function isHooksThread(): boolean {
  return !isMainThread() && !process.getBuiltinModule('node:worker_threads').parentPort;
}

/** Only the main thread can abort, and it need not load a module to find that out. */
export function isMainThread(): boolean {
  return !('disabled' in process.abort);
}
