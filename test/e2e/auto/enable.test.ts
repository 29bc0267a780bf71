// A published tool that calls `enable`.
import assert from 'node:assert/strict';
import { chmodSync, existsSync, statSync } from 'node:fs';
import { autoProject, CACHE, library } from '../../support/auto.js';
import { test } from '../../support/harness.js';

async function tool(call, manifest = {}) {
  const app = await autoProject({
    ...library(),
    'package.json': { type: 'module', importspec: { keep: ['*'] } },
    'node_modules/tool/package.json': { name: 'tool', type: 'module', ...manifest },
    'node_modules/tool/bin.js': `import { enable } from 'importspec/enable'; console.log(${call}); await import('./main.js');`,
    'node_modules/tool/main.js': "import { a } from 'lib';",
  });
  return { ...app, run: () => app.output('node_modules/tool/bin.js', [], { XDG_CACHE_HOME: app.path('home') }) };
}

test("a tool learns and is then warm, with its own settings and nothing in its user's project", async () => {
  const app = await tool('enable(import.meta.url).status, enable(import.meta.url).status');
  assert.deepEqual([await app.run(), await app.run()], ['learning learning\na ran', 'warm warm\na ran']);
  assert.equal(existsSync(app.path(CACHE)), false);
  assert.equal(statSync(app.path('home/importspec')).mode & 0o077, 0);
  chmodSync(app.path('home/importspec'), 0o777);
  assert.equal(await app.run(), 'off off\na ran');
});

test("keep comes from the options and from the tool's package.json", async () => {
  const byOption = await tool("enable(import.meta.url, { keep: ['lib'], cache: false }).status");
  assert.equal(await byOption.run(), 'off\na ran\nb ran');
  const byManifest = await tool('enable(import.meta.url).status', { importspec: { keep: ['lib'] } });
  assert.equal(await byManifest.run(), 'learning\na ran\nb ran');
});

test('a wrong argument is a coded error', async () => {
  const calls = "[[], ['main.js'], [import.meta.url, { kept: [] }], [import.meta.url, { cache: 1 }]]";
  const app = await tool(
    `[...new Set(${calls}.map((args) => { try { enable(...args); } catch ({ code }) { return code; } }))].join()`,
  );
  assert.equal(await app.run(), 'ERR_IMPORTSPEC_ARGUMENT\na ran\nb ran');
});
