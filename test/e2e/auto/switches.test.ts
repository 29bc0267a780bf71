// IMPORTSPEC_AUTO, speedOnly, and whose project a start belongs to.
import assert from 'node:assert/strict';
import { chmodSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { condaProgram } from '../../../scripts/nodes.mjs';
import { AUTO, autoProject, CACHE, library } from '../../support/auto.js';
import { lacking, NODE, slowTest, test } from '../../support/harness.js';
import { start } from '../../support/processes.js';
import { CLI } from '../../support/project.js';

const OFF = { IMPORTSPEC_AUTO: 'off' };

test('IMPORTSPEC_AUTO=off leaves specs, and nothing else of auto', async () => {
  const app = await autoProject({
    ...library(),
    'main.js': "import { a } from 'lib'; import { x_sep } from 'node:path?use=sep&prefix=x_'; console.log(x_sep);",
    'bin.js': `import { enable } from 'importspec/enable';
      console.log(enable(import.meta.url, { cache: 'cache' }).status); await import('./main.js');`,
  });
  for (const flags of [AUTO, ['--require', 'importspec/auto'], ['--import', 'importspec/register', ...AUTO]]) {
    assert.equal(await app.output('main.js', flags, OFF), 'a ran\nb ran\n/');
  }
  assert.equal(await app.output('bin.js', [], OFF), 'off\na ran\nb ran\n/');
  assert.deepEqual([CACHE, 'cache'].map(app.path).map(existsSync), [false, false]);
});

test('speedOnly refuses what Node refuses, also in a file that would be left out, and serves specs', async () => {
  const app = await autoProject({
    ...library(),
    'package.json': { type: 'module', sideEffects: false, importspec: { speedOnly: true } },
    'old.cjs': "exports['hid' + 'den'] = 1;",
    'name.js': "import { hidden } from './old.cjs';",
    'defer.js': "import defer * as late from './old.cjs';",
    'index.js': "export * from './name.js'; export * from './one.js';",
    'one.js': 'export const one = 1;',
    'behind.js': "import { one } from './index.js';",
    'each.js': `for (const name of ['name', 'defer', 'behind'])
      await import('./' + name + '.js').then(() => console.log('loaded'), (error) => console.log(error.name, error.code));`,
    'main.js': "import { a } from 'lib'; import { hidden } from './old.cjs?use'; console.log(hidden);",
  });
  const plain = await app.output('each.js', []);
  assert.match(plain, /^SyntaxError undefined\n/);
  assert.equal(await app.coldAndWarm('each.js'), plain);
  assert.equal(await app.coldAndWarm(), 'a ran\n1');
  app.write({ 'package.json': { type: 'module', importspec: { speedOnly: 'yes' } } });
  assert.match(await app.failure('main.js', AUTO), /ERR_IMPORTSPEC_ARGUMENT.*true or false under "speedOnly"/);
});

test('a run that loads no file writes nothing', async () => {
  const app = await autoProject({});
  for (const args of [
    ['-p', '1'],
    ['-e', 'require("node:module").enableCompileCache?.(require("os").tmpdir())'],
    ['missing.js'],
  ]) {
    await app.node([...AUTO, ...args]);
  }
  assert.deepEqual(readdirSync(app.dir), ['package.json']);
});

test("a tool that is started outside any project uses the user's cache folder, from every folder", async () => {
  const app = await autoProject({
    ...library(),
    'node_modules/tool/package.json': { name: 'tool', type: 'module' },
    'node_modules/tool/bin.js': "import { a } from 'lib';",
  });
  const env = { XDG_CACHE_HOME: app.path('home'), NODE_DEBUG: 'importspec' };
  const auto = app.path('../../node_modules/importspec/auto.mjs');
  const runIn = (cwd) => start(NODE, ['--import', auto, app.path('node_modules/tool/bin.js')], { cwd, env }).done;
  assert.match((await runIn('/')).stderr, /cache: .*home\/importspec\/tool-/);
  const { stdout, stderr } = await runIn('/usr');
  assert.equal(stdout, 'a ran\n');
  assert.doesNotMatch(stderr, /miss:/);
});

const MANAGED = {
  ...Object.fromEntries(Object.entries(library()).map(([name, text]) => [`site/${name}`, text])),
  'site/package.json': { name: 'site', type: 'module', importspec: { keep: ['lib'] } },
  'site/main.js': "import { a } from 'lib';",
  'package.json': { name: 'manager' },
  'ProcessContainerFork.js': 'import(process.argv[1] = process.env.pm_exec_path);',
  'wrapper.js': "import(process.argv[1] = require.resolve('./site/main.js'));",
};

async function assertSiteIsProject(app, args, env) {
  assert.equal(await app.output(args, ['--require', 'importspec/auto'], env), 'a ran\nb ran');
  assert.deepEqual([CACHE, `site/${CACHE}`].map(app.path).map(existsSync), [false, true]);
}

test("under pm2's wrapper for fork mode, the project is the app's", async () => {
  const app = await autoProject(MANAGED);
  await assertSiteIsProject(app, 'ProcessContainerFork.js', { pm_exec_path: app.path('site/main.js') });
});

test(
  'so it is under any wrapper that hands over through process.argv',
  { skip: lacking('in-thread hooks') },
  async () => {
    await assertSiteIsProject(await autoProject(MANAGED), 'wrapper.js', {});
  },
);

test("a tool's store is not used once others may write to it", async () => {
  const app = await autoProject({
    'bin.cjs': "console.log(require('importspec/enable').enable(__filename, { cache: 'cache' }).status);",
  });
  const statuses = [await app.output('bin.cjs', []), await app.output('bin.cjs', [])];
  for (const path of Object.keys(app.stores('cache'))) chmodSync(path, 0o666);
  statuses.push(await app.output('bin.cjs', []));
  assert.deepEqual(statuses, ['learning', 'warm', 'learning']);
});

test('a worker in another folder has the loader and the flags, however they are written', async () => {
  const app = await autoProject({
    'main.cjs': `const { Worker } = require('node:worker_threads'); process.chdir('/'); new Worker(__dirname + '/worker.js');`,
    'worker.js':
      "import { value } from '#value'; import { x_sep } from 'path?use=sep&prefix=x_'; console.log(value, x_sep);",
    'package.json': { type: 'module', imports: { '#value': { dev: './dev.js' } } },
    'dev.js': "export const value = 'dev';",
  });
  for (const entry of ['importspec/auto', 'importspec/register', '../../node_modules/importspec/register.mjs']) {
    const flags = ['--title', 'app', '--max-old-space-size=300', '-C', 'dev', '--v8-pool-size', '2', '--import', entry];
    assert.equal(await app.output('main.cjs', flags), 'dev /', entry);
  }
});

for (const release of ['18', '22.12']) {
  slowTest(`on Node ${release} every entry says in one line that it is too old, and auto steps aside`, async () => {
    const node = condaProgram(release, `nodejs=${release}`, 'node');
    const version = (await start(node, ['--version'], {}).done).stdout.trim();
    const line = `importspec needs Node 20.19 or a later 20, or 22.13 or later. This is ${version}.\n`;
    const app = await autoProject({
      'main.cjs': "console.log('ran');",
      'tool.cjs': "console.log(require('importspec/enable').enable(__filename).status);",
      'library.cjs': `for (const entry of ['importspec', 'importspec/vite'])
        try { require(entry); } catch ({ message }) { console.log(message); }`,
    });
    const run = async (...args) => {
      const { stdout, stderr, status } = await start(node, ['--no-warnings', ...args], { cwd: app.dir }).done;
      return [stdout, stderr, status];
    };
    for (const flag of ['--import', '--require']) {
      assert.deepEqual(await run(flag, 'importspec/auto', 'main.cjs'), ['ran\n', line, 0]);
      assert.deepEqual(await run(flag, 'importspec/register', 'main.cjs'), ['', line, 1]);
    }
    assert.deepEqual(await run('tool.cjs'), ['off\n', line, 0]);
    assert.deepEqual(await run('library.cjs'), [line + line, '', 0]);
    assert.deepEqual(await run(CLI, '--version'), ['', line, 1]);
    assert.equal(existsSync(join(app.dir, CACHE)), false);
  });
}
