import assert from 'node:assert/strict';
import { chmodSync, cpSync, existsSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AUTO, autoProject, CACHE, library, settle } from '../../support/auto.js';
import { NODE, root, slowTest, test } from '../../support/harness.js';
import { start, until } from '../../support/processes.js';
import { project } from '../../support/project.js';

const FILES = {
  ...library(),
  'node_modules/old/index.js': "exports.old = 'old';",
  'old.cjs': "module.exports = require('old');",
  'main.js': "import { a } from 'lib'; import { old } from './old.cjs'; console.log(a, old, 'only in the source');",
};
const PRINTS = 'a ran\na old only in the source';

/** A run that has had to work something out writes it down. */
async function assertWarm(app, entry = 'main.js', flags = AUTO) {
  const before = app.stores();
  assert.ok(Object.keys(before).length > 0, 'there is no cache');
  assert.equal(await app.output(entry, flags), PRINTS);
  assert.deepEqual(app.stores(), before);
}

/** Has the program's own writes go wrong. The tests may run as root, whom no permission stops. */
const breaking = (how) => [
  '--require',
  project({
    'break.cjs': `const fs = require('node:fs'), write = fs.writeFileSync; if (process.env.BREAK) fs.writeFileSync = (path, data) => { write(path, data.slice(0, 40)); ${how} };`,
  }).path('break.cjs'),
];

test('the second run is warm, and the cache holds no source', async () => {
  const app = await autoProject(FILES);
  assert.equal(await app.output('main.js', AUTO), PRINTS);
  await assertWarm(app);
  assert.doesNotMatch(Object.values(app.stores()).join(), /only in the source|a ran/);
});

test('a warm start is served by the cache, and loads no compiler', async () => {
  const app = await autoProject(FILES);
  const copy = app.path('node_modules/importspec');
  for (const name of ['package.json', 'auto.mjs', 'dist'])
    cpSync(join(root, name), join(copy, name), { recursive: true });
  assert.equal(await app.output('main.js', AUTO), PRINTS);
  writeFileSync(join(copy, 'dist/compiler.cjs'), 'throw new Error();');
  assert.equal(await app.output('main.js', AUTO), PRINTS);
  assert.notEqual((await app.node([...AUTO, 'main.js'], { IMPORTSPEC_CACHE: 'off' })).stdout.trimEnd(), PRINTS);
});

test('IMPORTSPEC_CACHE names another folder, or is off', async () => {
  const app = await autoProject(FILES);
  assert.equal(await app.output('main.js', AUTO, { IMPORTSPEC_CACHE: 'off' }), PRINTS);
  assert.equal(await app.output('main.js', AUTO, { IMPORTSPEC_CACHE: 'else/where' }), PRINTS);
  assert.ok(Object.keys(app.stores('else/where')).length > 0);
  assert.ok(!existsSync(app.path(CACHE)) && !existsSync(app.path('off')));
});

const DAMAGES = {
  truncated: (text) => text.slice(0, text.length >> 1),
  empty: () => '',
  garbage: () => Buffer.from(Array.from({ length: 999 }, (_, at) => (at * 97) % 256)),
  'changed in one name': (text) => text.replaceAll('/a.js', '/b.js'),
  'of another version': (text) => text.replace(/\["\w+"/, '["0"').replaceAll('/a.js', '/b.js'),
};

test('a damaged cache changes no result, prints nothing, and is replaced', async () => {
  const app = await autoProject(FILES);
  await app.coldAndWarm();
  for (const [damage, spoil] of Object.entries(DAMAGES)) {
    for (const [path, text] of Object.entries(app.stores())) writeFileSync(path, spoil(text));
    assert.equal(await app.output('main.js', AUTO), PRINTS, damage);
    await assertWarm(app);
  }
});

test('a cache that cannot be written is used as it is', async () => {
  const app = await autoProject({ ...FILES, file: '' });
  assert.equal(await app.output('main.js', AUTO, { IMPORTSPEC_CACHE: 'file/below' }), PRINTS);
  await app.coldAndWarm();
  const folder = app.path(`${CACHE}/answers`);
  chmodSync(folder, 0o555);
  try {
    await assertWarm(app);
    app.write({ 'node_modules/lib/index.js': "export { b as a } from './b.js';" });
    assert.equal(await app.coldAndWarm(), 'b ran\nb old only in the source');
  } finally {
    chmodSync(folder, 0o755);
  }
});

test('a full disk changes no result, and leaves nothing behind', async () => {
  const app = await autoProject(FILES);
  const flags = [...breaking("throw Object.assign(new Error('full'), { code: 'ENOSPC' });"), ...AUTO];
  assert.equal(await app.output('main.js', flags, { BREAK: '1' }), PRINTS);
  assert.deepEqual(readdirSync(app.path(`${CACHE}/answers`)), []);
});

test('a kill during the write leaves the cache usable', async () => {
  const app = await autoProject(FILES);
  const flags = [...breaking("process.kill(process.pid, 'SIGKILL');"), ...AUTO];
  await app.output('main.js', flags);
  app.write({ 'main.js': `${FILES['main.js']} // edited` });
  await settle();
  assert.equal((await app.node([...flags, 'main.js'], { BREAK: '1' })).status, null);
  assert.equal(await app.output('main.js', flags), PRINTS);
  await assertWarm(app, 'main.js', flags);
});

test('a project that is copied with its cache runs its own files', async () => {
  const app = await autoProject(FILES);
  await app.coldAndWarm();
  const copy = await autoProject({});
  cpSync(app.dir, copy.dir, { recursive: true, preserveTimestamps: true });
  copy.write({ 'node_modules/lib/a.js': "export const a = 'copy';" });
  assert.equal(await copy.coldAndWarm(), 'copy old only in the source');
});

test('twenty processes that start at once all run, and leave a warm cache', async () => {
  const app = await autoProject(FILES);
  const outputs = await Promise.all(Array.from({ length: 20 }, () => app.output('main.js', AUTO)));
  assert.deepEqual(new Set(outputs), new Set([PRINTS]));
  await assertWarm(app);
});

test('a server that is killed after it began to listen starts warm next time', async () => {
  const serve =
    "if (process.env.SERVE) process.getBuiltinModule('http').createServer().listen(0, '127.0.0.1', () => console.log('up'));";
  const app = await autoProject({ ...FILES, 'main.js': FILES['main.js'] + serve });
  const { child, result, done } = start(NODE, [...AUTO, 'main.js'], { cwd: app.dir, env: { SERVE: '1' } });
  await until(
    () => result.stdout.includes('up'),
    () => result.stderr,
  );
  child.kill('SIGKILL');
  await done;
  await assertWarm(app);
});

test('the cache drops what has not been written for a month, and nothing that is not its own', async () => {
  const app = await autoProject({ ...FILES, [`${CACHE}/answers/old.json`]: '', [`${CACHE}/mine.json`]: '' });
  const old = app.path(`${CACHE}/answers/old.json`);
  const mine = join(dirname(old), '../mine.json');
  for (const path of [old, mine]) utimesSync(path, 0, 0);
  assert.equal(await app.output('main.js', AUTO), PRINTS);
  assert.deepEqual([old, mine].map(existsSync), [false, true]);
});

test('a file that the program writes while it runs is read anew', async () => {
  const app = await autoProject({
    ...library(),
    'main.js': `import { writeFileSync } from 'node:fs';
      if (process.argv[2]) writeFileSync('late.js', "import { b as x } from 'lib'; console.log(x);");
      await import('./late.js');`,
    'late.js': "import { a as x } from 'lib'; console.log(x);",
  });
  assert.equal(await app.coldAndWarm(), 'a ran\na');
  assert.equal(await app.output(['main.js', 'write'], AUTO), 'b ran\nb');
});

test('a file that gets a new name on every run does not fill the cache', async () => {
  const app = await autoProject({
    ...library(),
    'main.js': `import { rmSync, writeFileSync } from 'node:fs';
      const name = './made-' + process.pid + '.js';
      await new Promise((resolve) => setTimeout(resolve, 20));
      writeFileSync(name, "import { a } from 'lib'; console.log(a);");
      await import(name);
      rmSync(name);`,
  });
  assert.equal(await app.coldAndWarm(), 'a ran\na');
  assert.doesNotMatch(Object.values(app.stores()).join(), /made-\d/);
});

test('under --pending-deprecation the cache is the same, and Node warns of nothing', async () => {
  const app = await autoProject(FILES);
  assert.equal(await app.coldAndWarm(), PRINTS);
  await assertWarm(app, 'main.js', ['--pending-deprecation', '--throw-deprecation', ...AUTO]);
});

slowTest('a first run that calls process.exit ends', async () => {
  const app = await autoProject({ 'main.js': "import 'node:fs'; process.exit(3);" });
  // On some builds of Node 24, about one such run in twenty hangs unless importspec collects garbage first.
  for (let round = 0; round < 30; round++) {
    const runs = ['a', 'b', 'c'].map((name) => {
      const env = { IMPORTSPEC_CACHE: app.path(`cache-${round}${name}`) };
      return start(NODE, [...AUTO, 'main.js'], { cwd: app.dir, env, timeout: 30_000 }).done;
    });
    for (const { status } of await Promise.all(runs)) assert.equal(status, 3);
  }
});
