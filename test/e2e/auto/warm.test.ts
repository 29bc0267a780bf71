// `importspec warm`, and a cache that is moved or frozen.
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { autoProject, CACHE, library } from '../../support/auto.js';
import { lacking, NODE, slowTest, test } from '../../support/harness.js';
import { start, until } from '../../support/processes.js';
import { CLI } from '../../support/project.js';

const AUTO = ['--import', 'importspec/auto'];
const FILES = {
  ...library(),
  'node_modules/old/index.js': "module.exports = require('./inner');",
  'node_modules/old/inner.js': "module.exports = 'old';",
  'main.js': "import { a } from 'lib'; import old from 'old'; console.log(a, old);",
};

const warm = (cwd, options, ...args) => start(NODE, [CLI, 'warm', ...options, '--', NODE, ...args], { cwd }).done;

function stamps(folder) {
  return readdirSync(folder, { recursive: true }).map((name) => [name, statSync(join(folder, name)).mtimeMs]);
}

function isAlive(app) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${readFileSync(app.path('pid'), 'utf8')}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('warm fills the cache, and --check tells with the cause whether a start would miss', async () => {
  const app = await autoProject(FILES);
  assert.match((await warm(app.dir, ['--check'], ...AUTO, 'main.js')).stdout, /main\.js imports: it is not stored/);
  assert.deepEqual(app.stores(), {});
  assert.match((await warm(app.dir, [], ...AUTO, 'main.js')).stdout, /holds \d stores? of answers/);
  assert.equal((await warm(app.dir, ['--check'], ...AUTO, 'main.js')).status, 0);
  app.write({ 'node_modules/lib/a.js': 'export const a = 2;' });
  const { status, stdout } = await warm(app.dir, ['--check'], ...AUTO, 'main.js');
  assert.equal(status, 1);
  assert.match(stdout, /lib\/a\.js has changed/);
});

slowTest('a frozen cache serves a copy of the project, is never written, and still sees an edit', async () => {
  const app = await autoProject(FILES);
  assert.match((await warm(app.dir, ['--frozen'], ...AUTO, 'main.js')).stdout, /frozen/);
  const copy = `${app.dir}-copy`;
  cpSync(app.dir, copy, { recursive: true, verbatimSymlinks: true });
  const run = () => start(NODE, [...AUTO, 'main.js'], { cwd: copy, env: { NODE_DEBUG: 'importspec' } }).done;
  const before = stamps(join(copy, CACHE, 'answers'));
  const { stdout, stderr } = await run();
  assert.equal(stdout.trim(), 'a ran\na old');
  assert.doesNotMatch(stderr, /miss:/);
  assert.match(stderr, /cache: .*-copy/);
  app.write({ [`../${copy.split('/').at(-1)}/main.js`]: "import { b } from 'lib'; console.log(b);" });
  assert.equal((await run()).stdout.trim(), 'b ran\nb');
  assert.deepEqual(stamps(join(copy, CACHE, 'answers')), before);
});

slowTest('warm stops a server and its child, and covers both', async () => {
  const app = await autoProject({
    ...FILES,
    'server.js':
      "import { fork } from 'node:child_process'; import { createServer } from 'node:http'; createServer().listen(0, '127.0.0.1'); fork('child.js', { detached: true });",
    'child.js':
      "import { writeFileSync } from 'node:fs'; import { a } from 'lib'; writeFileSync('pid', `${process.pid}`); setInterval(() => a, 50);",
  });
  assert.equal((await warm(app.dir, [], ...AUTO, 'server.js')).status, 0);
  await until(
    () => !isAlive(app),
    () => 'the child lives on',
  );
  assert.match(Object.values(app.stores()).join(), /child\.js/);
  assert.equal((await warm(app.dir, ['--check'], ...AUTO, 'server.js')).status, 0);
});

slowTest(
  'a command that fails, hangs or is killed gives an error, and leaves no process and a usable cache',
  async () => {
    const app = await autoProject({
      ...FILES,
      'bad.js': `import { writeFileSync } from 'node:fs'; writeFileSync('pid', String(process.pid));
if (process.argv[2] === 'fail') process.exit(3);
if (process.argv[2] === 'kill') process.kill(process.pid, 'SIGKILL');
for (;;);`,
    });
    await warm(app.dir, [], ...AUTO, 'main.js');
    for (const [how, message] of Object.entries({
      fail: /exit code 3/,
      kill: /killed by SIGKILL/,
      hang: /within 3 s/,
    })) {
      const { status, stderr } = await warm(app.dir, ['--timeout', '3'], ...AUTO, 'bad.js', how);
      assert.equal(status, 1);
      assert.match(stderr, message);
      await until(
        () => !isAlive(app),
        () => `${how}: the process lives on`,
      );
    }
    assert.match((await warm(app.dir, [], 'main.js')).stderr, /did not use importspec\/auto/);
    assert.equal((await warm(app.dir, ['--check'], ...AUTO, 'main.js')).status, 0);
  },
);

slowTest('warm stops a child that is not Node and has left the group', async () => {
  const app = await autoProject({
    'main.js': `import { spawn } from 'node:child_process'; import { writeFileSync } from 'node:fs';
      writeFileSync('pid', String(spawn('sleep', ['100'], { detached: true, stdio: 'ignore' }).pid)); process.exit(3);`,
  });
  assert.equal((await warm(app.dir, [], ...AUTO, 'main.js')).status, 1);
  await until(
    () => !isAlive(app),
    () => 'the child lives on',
  );
});

slowTest('a server ends when warm itself is killed', async () => {
  const app = await autoProject({
    'main.js': `import { writeFileSync } from 'node:fs'; writeFileSync('pid', String(process.pid));
      setTimeout(() => {}, 100_000); process.kill(process.ppid, 'SIGKILL');`,
  });
  const { child } = start(NODE, [CLI, 'warm', '--', NODE, ...AUTO, 'main.js'], { cwd: app.dir });
  await until(
    () => child.signalCode === 'SIGKILL' && !isAlive(app),
    () => 'the server lives on',
  );
});

test("--check tells that compiled code is for other flags of V8's", { skip: lacking('compile cache') }, async () => {
  const app = await autoProject(FILES);
  await warm(app.dir, [], ...AUTO, 'main.js');
  const check = async (flag) => {
    const { status, stdout } = await warm(app.dir, ['--check'], flag, ...AUTO, 'main.js');
    return [status, stdout.includes('for other flags')];
  };
  assert.deepEqual(await check('--expose-gc'), [0, true]);
  assert.deepEqual(await check('--no-deprecation'), [0, false]);
});

test('warm covers a lazy target that the run does not use', { skip: lacking('in-thread hooks') }, async () => {
  const app = await autoProject({
    ...FILES,
    'late.js': "import { a } from 'lib'; import old from 'old'; export const late = () => a + old;",
    'main.js': "import { late } from './late.js?use&lazy'; if (process.argv[2]) console.log(late());",
  });
  assert.equal((await warm(app.dir, [], ...AUTO, 'main.js')).status, 0);
  const { stdout, stderr } = await app.node([...AUTO, 'main.js', 'use'], { NODE_DEBUG: 'importspec' });
  assert.equal(stdout, 'a ran\naold\n');
  assert.match(stderr, / 0 missed/);
});

const LATE_ROUTES = { ...FILES, 'routes.js': "import { a } from 'lib';" };
const hasRoutes = (app) => Object.values(app.stores()).join().includes('routes.js');

test('--until waits for a text on either stream, in whatever colours and pieces it comes', async () => {
  const app = await autoProject({
    ...LATE_ROUTES,
    'server.js': `import { createServer } from 'node:net'; createServer().listen(0, '127.0.0.1');
      setTimeout(async () => {
        await import('./routes.js');
        process.stderr.write('\\x1b[32mis \\x1b[0mre');
        setTimeout(() => process.stderr.write('ady'), 50);
      }, 900);`,
  });
  const { stdout, status } = await warm(app.dir, ['--until', 'is ready'], ...AUTO, 'server.js');
  assert.match(stdout, /^Run 1 is over: it printed "is ready"\./);
  assert.deepEqual([status, hasRoutes(app)], [0, true]);
});

test('a program that ends without the text of --until is an error, and so is an empty text', async () => {
  const app = await autoProject(FILES);
  assert.match(
    (await warm(app.dir, ['--until', 'ready'], ...AUTO, 'main.js')).stderr,
    /ended without printing "ready"/,
  );
  assert.equal((await warm(app.dir, ['--until', 'a old'], ...AUTO, 'main.js')).status, 0);
  assert.equal((await warm(app.dir, ['--until='], ...AUTO, 'main.js')).status, 2);
});

slowTest('--allow-failure keeps what has loaded before an exit, an uncaught error or an abort', async () => {
  for (const end of ['process.exit(3)', 'throw new Error()', 'process.abort()']) {
    const app = await autoProject({ ...LATE_ROUTES, 'server.js': `await import('./routes.js'); ${end};` });
    const { stdout, status } = await warm(app.dir, ['--allow-failure', '--frozen'], ...AUTO, 'server.js');
    assert.match(stdout, /^Run 1 is over: it (?:failed with exit code|was killed by SIGABRT)/);
    assert.deepEqual([status, hasRoutes(app)], [0, true], end);
    assert.equal((await warm(app.dir, ['--allow-failure', '--check'], ...AUTO, 'server.js')).status, 0);
  }
});

slowTest("listening does not end a run while the entry's top-level await is pending", async () => {
  const app = await autoProject({
    ...LATE_ROUTES,
    'server.js': `import { createServer } from 'node:net'; createServer().listen(0, '127.0.0.1');
      await new Promise((resolve) => setTimeout(resolve, 1600)); await import('./routes.js');`,
  });
  const { stdout } = await warm(app.dir, [], ...AUTO, 'server.js');
  assert.match(stdout, /^Run 1 is over: it was listening\./);
  assert.doesNotMatch(stdout, /half a start/);
  assert.ok(hasRoutes(app));
  const { modules } = JSON.parse((await app.cli('profile', '--json', 'server.js')).stdout);
  assert.equal(modules, 3);
});

test('a frozen cache is not written, and follows an upgrade of an ES module package and a nearer copy', async () => {
  const app = await autoProject(FILES);
  await warm(app.dir, ['--frozen'], ...AUTO, 'main.js');
  const before = app.stores();
  app.write({
    'node_modules/lib/package.json': { type: 'module', main: 'next.js' },
    'node_modules/lib/next.js': "export const a = 'next';",
    'node_modules/old/inner': "module.exports = 'nearer';",
  });
  assert.equal(await app.coldAndWarm('main.js', AUTO), 'next nearer');
  assert.deepEqual(app.stores(), before);
});
