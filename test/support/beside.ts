// With IMPORTSPEC_TEST_BESIDE, every program that the tests start under the loader gets a neighbour as well.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from './harness.js';

const preload = (name) => ['--import', pathToFileURL(join(root, 'test/support/beside', name)).href];

const NEIGHBOURS = {
  none: [[], []],
  ahead: [[], preload('pass-through.mjs')],
  behind: [preload('pass-through.mjs'), []],
  stacks: [preload('no-stacks.mjs'), []],
};

export const neighbour = process.env.IMPORTSPEC_TEST_BESIDE ?? 'none';

/** The reason to skip a test that reads stacks itself. */
export const withoutStacks = neighbour === 'stacks' && 'it reads stacks itself';

export function withNeighbour(flags) {
  const [before, after] = NEIGHBOURS[neighbour];
  return [...before, ...flags, ...after];
}
