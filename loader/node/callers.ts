// A resolve hook is not told who asks: a static import, `import()`, `import.meta.resolve` and `mock.module` all look
// alike to it. In the program's thread, the stack tells.
// https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/esm/loader.js
import type { CallSiteObject } from 'node:util';
import { hasFlag } from './flags.js';

/** Node's frames between the program's call and the hook are fewer than this. */
const MOST_FRAMES = 30;

/** The frames above the nearest one of the program's. */
function framesOfNode(): CallSiteObject[] {
  const frames = process.getBuiltinModule('node:util').getCallSites(MOST_FRAMES, { sourceMap: false });
  const end = frames.findIndex(({ scriptName }) => scriptName !== '' && !scriptName.startsWith('node:'));
  return end === -1 ? frames : frames.slice(0, end);
}

const isLinking = ({ scriptName }: CallSiteObject): boolean => scriptName.endsWith('/esm/module_job');

/** Later releases link a whole graph inside the call of `import()`, so the nearer of the two frames decides. */
export function isCalledByImport(): boolean {
  const asker = framesOfNode().find(
    (frame) => isLinking(frame) || frame.functionName === 'importModuleDynamicallyCallback',
  );
  return asker !== undefined && !isLinking(asker);
}

/** Other hooks may lie between, so the program's frames do not end the search. */
function isBelowMock(): boolean {
  const frames = process.getBuiltinModule('node:util').getCallSites?.(2 * MOST_FRAMES, { sourceMap: false }) ?? [];
  return frames.some(
    ({ scriptName, functionName }) => scriptName.endsWith('/test_runner/mock/mock') && functionName === 'module',
  );
}

/** In a hooks thread there is no such stack, but there `mock.module` alone gives null for the attributes. */
export function isCalledByMock(attributes: object | null | undefined): boolean {
  if (attributes === null) return true;
  return hasFlag('--experimental-test-module-mocks') && isBelowMock();
}

/** Before release 25, Node may link a required ES module from its own cache of resolutions, and never ask the hooks. */
const MAY_LINK_PAST_HOOKS = parseInt(process.versions.node, 10) < 25;

/** Whether the first question about one of a module's static imports is for that import, as it nearly always is. */
export function isCalledForLinking(): boolean {
  return !MAY_LINK_PAST_HOOKS || framesOfNode().some(isLinking);
}
