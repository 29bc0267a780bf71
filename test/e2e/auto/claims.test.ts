// How a user finds an untrue `sideEffects`, and what the commands say of it.
import assert from 'node:assert/strict';
import { AUTO, autoProject, library } from '../../support/auto.js';
import { test } from '../../support/harness.js';
import { CLI, project } from '../../support/project.js';

const MAIN = "import { a } from 'lib'; console.log(a);";

test('IMPORTSPEC_KEEP runs a package whole, also where the cache knows better', async () => {
  const app = await autoProject({ ...library(), 'main.js': MAIN });
  assert.equal(await app.coldAndWarm(), 'a ran\na');
  for (const keep of ['*', 'other, lib'])
    assert.equal(await app.output('main.js', AUTO, { IMPORTSPEC_KEEP: keep }), 'a ran\nb ran\na');
  assert.equal(await app.output('main.js', AUTO), 'a ran\na');
});

test('check warns where a spec skips a file that shows the claim untrue', async () => {
  const app = project({ ...library(), 'main.js': MAIN.replace("'lib'", "'lib?use'") });
  const findings = async () => JSON.parse(await app.output([CLI, 'check', '--json', 'main.js'], [])).findings;
  assert.deepEqual(await findings(), []);
  app.write({ 'node_modules/lib/b.js': 'export const b = (globalThis.b = 1);' });
  const [{ code, severity, message }] = await findings();
  assert.deepEqual([code, severity], ['IMPORTSPEC_SIDE_EFFECTS', 'warning']);
  assert.match(message, /leaves out node_modules.lib.b\.js, which changes a global/);
});

test('explain follows the settings', async () => {
  const app = project(library());
  const barrel = async () => JSON.parse(await app.output([CLI, 'explain', '--json', 'lib?use=a'], [])).barrel;
  assert.equal((await barrel()).skipped, true);
  app.write({ 'package.json': { type: 'module', importspec: { keep: ['lib'] } } });
  assert.equal((await barrel()).skipped, false);
});
