import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lacking, root, test } from './harness.js';
import { project } from './project.js';

/** Runs the programs of a file in test/cases. Each prints `out`, perhaps with one `warning`, or fails with `error`. */
export function testCases(name) {
  const cases = JSON.parse(readFileSync(join(root, 'test/cases', `${name}.json`), 'utf8'));
  for (const [title, { needs, files, args, env, out, warning, error }] of Object.entries(cases)) {
    test(title, { skip: lacking(needs) }, async () => {
      const { stdout, stderr, status } = await project(files).node(args, env);
      assert.deepEqual([stdout.trimEnd(), status], error ? ['', 1] : [out, 0], stderr);
      if (error ?? warning) assert.ok(stderr.includes(error ?? warning), stderr);
      if (warning) assert.equal(stderr.split(warning).length, 2, stderr);
    });
  }
}
