// With IMPORTSPEC_TEST_BESIDE, every program that the tests start under the loader gets neighbours as well.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from './harness.js';

const preload = (name, query = '') => ['--import', pathToFileURL(join(root, 'test/support/beside', name)).href + query];

export const hasNeighbours = Boolean(process.env.IMPORTSPEC_TEST_BESIDE);

/** The reason to skip a test that reads stacks itself. */
export const withoutStacks = hasNeighbours && 'it reads stacks itself';

/** One pass-through loader comes before the flags and one after them, in a program that has no stack traces. */
export const withNeighbour = (flags) =>
  hasNeighbours
    ? [...preload('no-stacks.mjs'), ...preload('pass-through.mjs'), ...flags, ...preload('pass-through.mjs', '?after')]
    : flags;
