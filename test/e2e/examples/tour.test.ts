import assert from 'node:assert/strict';
import { TOUR_OUTPUT } from '../../support/fixtures.js';
import { NODE, root, test } from '../../support/harness.js';
import { start } from '../../support/processes.js';

test('the tour runs, and says nothing on stderr', async () => {
  const args = ['--import', './register.mjs', 'examples/tour/main.js'];
  const result = await start(NODE, args, { cwd: root }).done;
  assert.deepEqual(result, { stdout: TOUR_OUTPUT, stderr: '', status: 0 });
});
