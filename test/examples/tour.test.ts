import assert from 'node:assert/strict';
import { test } from 'node:test';
import { TOUR_OUTPUT } from '../support/fixtures.js';
import { root, start } from '../support/project.js';

test('the tour runs, and says nothing on stderr', async () => {
  const args = ['--import', './register.mjs', 'examples/tour/main.js'];
  const result = await start(process.execPath, args, { cwd: root }).done;
  assert.deepEqual(result, { stdout: TOUR_OUTPUT, stderr: '', status: 0 });
});
