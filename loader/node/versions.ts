// What depends on the release of Node, and on the thread. This file has to load on a Node that is too old for the rest.

function partsOf(version: string): { major: number; isAtLeast(minor: number, patch?: number): boolean } {
  const [major = 0, minor = 0, patch = 0] = version.split('.').map((part) => parseInt(part, 10));
  return {
    major,
    isAtLeast: (wantedMinor, wantedPatch = 0) => minor > wantedMinor || (minor === wantedMinor && patch >= wantedPatch),
  };
}

/** The one line that every entry prints on a Node that is too old. Undefined on a Node that will do. */
export function tooOldMessage(version: string = process.versions.node): string | undefined {
  const { major, isAtLeast } = partsOf(version);
  const willDo = major > 22 || (major === 22 && isAtLeast(13)) || (major === 20 && isAtLeast(19));
  return willDo ? undefined : `importspec needs Node 20.19 or a later 20, or 22.13 or later. This is v${version}.`;
}

/**
 * Whether `module.registerHooks` can be used. Releases before these have it, but reject the missing source that
 * off-thread hooks give for CommonJS, so it breaks programs that have another loader.
 */
export function inThreadHooksAreSafe(version: string): boolean {
  const { major, isAtLeast } = partsOf(version);
  return (
    major > 25 ||
    (major === 25 && isAtLeast(1)) ||
    (major === 24 && isAtLeast(11, 1)) ||
    (major === 22 && isAtLeast(22, 3))
  );
}

/**
 * Whether hooks in the program's thread load the file of an `import()` before they resolve that of the next.
 * See getOrCreateModuleJob in https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/esm/loader.js
 */
export function loadsRightAfterResolving(): boolean {
  const { major, isAtLeast } = partsOf(process.versions.node);
  return major > 25 || (major === 25 && isAtLeast(2, 1)) || (major === 24 && isAtLeast(12));
}

/** A hooks thread runs the `--require` preloads too. Unlike a program's worker, it has no port to its parent. */
export function isHooksThread(): boolean {
  return !isMainThread() && !process.getBuiltinModule('node:worker_threads').parentPort;
}

/**
 * Only the main thread can abort, and asking that spares every start the loading of node:worker_threads.
 * https://github.com/nodejs/node/blob/v24.16.0/lib/internal/bootstrap/switches/does_not_own_process_state.js
 */
export function isMainThread(): boolean {
  return !('disabled' in process.abort);
}
