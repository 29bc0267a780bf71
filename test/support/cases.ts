import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { inThread, project, root } from './project.js';

const HAS = {
  'in-thread hooks': inThread,
  'import defer': parseInt(process.versions.node, 10) >= 26,
  'own lexer': !process.versions.cjs_module_lexer,
  'type stripping': Boolean(process.features.typescript),
};

/** The reason to skip a test that needs what this Node lacks. */
export const lacking = (need) => need !== undefined && !HAS[need] && `this Node has no ${need}`;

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
