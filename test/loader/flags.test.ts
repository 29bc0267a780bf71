import assert from 'node:assert/strict';
import { unknownFlags } from '../../loader/node/flags.js';
import { test } from '../support/harness.js';

test('a flag is known by its name, its start or its feature, and any other is not', (context) => {
  const known = [
    '--no-deprecation',
    '--max_old_space_size=9',
    '--experimental-strip-types',
    '--env-file=a',
    '--import',
  ];
  const unknown = ['--experimental-package-map=a', '--no-experimental-require-module', '--importer', '--permission'];
  const { execArgv } = process;
  context.after(() => (process.execArgv = execArgv));
  process.execArgv = [...known, ...unknown];
  assert.deepEqual(unknownFlags(), unknown);
});
