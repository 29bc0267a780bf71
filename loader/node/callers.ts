// A resolve hook is not told who asks: `import()`, `import.meta.resolve` and `mock.module` all look alike to it.

/** Node's frames between the program's call and the hook are fewer than this. */
const MOST_FRAMES = 30;

/**
 * Whether the resolve hook that is running in the program's thread was called for an `import()`.
 * https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/esm/utils.js
 */
export function isCalledByImport(): boolean {
  const frames = process.getBuiltinModule('node:util').getCallSites(MOST_FRAMES, { sourceMap: false });
  for (const { scriptName, functionName } of frames) {
    if (functionName === 'importModuleDynamicallyCallback') return true;
    if (scriptName !== '' && !scriptName.startsWith('node:')) return false;
  }
  return false;
}
