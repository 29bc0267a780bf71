import assert from 'node:assert/strict';
import { join } from 'node:path';
import { root, slowTest, test } from './harness.js';

export const COMPILERS = { 5: 'typescript5', 7: 'typescript' };

/** TypeScript 5 takes ten times as long as 7, so its tests are slow ones. */
export const EACH_COMPILER = [
  [5, COMPILERS[5], slowTest],
  [7, COMPILERS[7], test],
];

/** Type-checks a project. Exactly the lines of `files` that end in `// wrong` must have errors. */
export async function assertTypeErrors(app, compiler, files = []) {
  const tsc = join(root, 'node_modules', compiler, 'bin/tsc');
  const { stdout, stderr, status } = await app.node([tsc, '--noEmit', '--pretty', 'false']);
  const errors = [...stdout.matchAll(/^(.*?)(?:\((\d+),\d+\): )?error TS/gm)].map(
    ([, file, line]) => `${file}:${line}`,
  );
  const expected = files.flatMap((file) =>
    app
      .read(file)
      .split('\n')
      .flatMap((line, index) => (line.endsWith('// wrong') ? [`${file}:${index + 1}`] : [])),
  );
  assert.deepEqual([...new Set(errors)].toSorted(), expected.toSorted(), `${stdout}${stderr}\nexpected ${expected}`);
  assert.equal(status === 0, expected.length === 0, stdout + stderr);
}
