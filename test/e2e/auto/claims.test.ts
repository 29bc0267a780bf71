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

test('claims are checked where add-ons are forbidden, and in a worker whose stack would not bear one', async () => {
  const app = await autoProject({
    ...library(),
    'node_modules/lib/index.js': "export * from './a.js'; export * from './b.js'; export * from './c.js';",
    'node_modules/lib/b.js': `console.log('b ran'); export const b = ${'['.repeat(700)}Math${']'.repeat(700)};`,
    'node_modules/lib/c.js': "console.log('c ran'); export const c = (globalThis.c = 1);",
    'main.js': MAIN,
    'threads.js': `import { Worker } from 'node:worker_threads'; new Worker('./main.js', { resourceLimits: { stackSizeMb: 1 } });`,
  });
  const env = { IMPORTSPEC_CACHE: 'off' };
  assert.equal(await app.output('main.js', ['--no-addons', ...AUTO], env), 'a ran\nc ran\na');
  assert.match(await app.output('threads.js', AUTO, env), /c ran\na$/);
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
