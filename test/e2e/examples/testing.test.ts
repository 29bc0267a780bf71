import assert from 'node:assert/strict';
import { example } from '../../support/examples.js';
import { test } from '../../support/harness.js';

test('the testing example passes under node --test, with a mock and coverage', async () => {
  const { stdout, stderr, status } = await example('testing').shell('npm test --silent').done;
  assert.equal(status, 0, stdout + stderr);
  assert.match(stdout, / pass 1\n/);
  assert.equal(stdout.match(/price\.js +\| +100\.00 \| +100\.00 \| +100\.00/g)?.length, 1, stdout);
  assert.doesNotMatch(stdout, /importspec:/);
});

test('the testing example passes under mocha', async () => {
  const { stdout, stderr, status } = await example('testing').shell('npm run test:mocha --silent').done;
  assert.deepEqual({ stderr, status }, { stderr: '', status: 0 });
  assert.match(stdout, /1 passing/);
});
