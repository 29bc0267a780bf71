import assert from 'node:assert/strict';
import { join } from 'node:path';
import { library } from '../../support/auto.js';
import { example } from '../../support/examples.js';
import { root, slowTest, test } from '../../support/harness.js';
import { project } from '../../support/project.js';

const FILES = {
  ...library(),
  ...library('loud', { sideEffects: true }),
  'node_modules/slow/package.json': { name: 'slow', type: 'module', main: 'index.js' },
  'node_modules/slow/index.js': 'for (const end = Date.now() + 60; Date.now() < end; ); export function rare() {}',
  'main.js': `import { a } from 'lib'; import { b } from 'loud';
import { rare } from 'slow';
if (process.argv[2]) rare();`,
};

test('profile shows packages, barrels, and the import that lazy would repay most', async () => {
  const app = project(FILES);
  const { stdout, stderr, status } = await app.cli('profile', 'main.js');
  assert.equal(status, 0, stderr);
  assert.match(stdout, /loud.*no sideEffects field/);
  assert.match(stdout, /main\.js:2:22.*slow\?use&lazy/);
  assert.doesNotMatch((await app.cli('profile', 'main.js', '--', 'use it')).stdout, /slow\?use&lazy/);
});

test('profile reports a program that fails, and wrong usage', async () => {
  const app = project({ 'main.js': "throw new Error('broken');" });
  const { stderr, status } = await app.cli('profile', 'main.js');
  assert.equal(status, 1);
  assert.match(stderr, /broken/);
  assert.equal((await app.cli('profile')).status, 2);
  assert.equal((await app.cli('profile', 'none.js')).status, 2);
});

test('profile counts CommonJS that a spec or createRequire has loaded', async () => {
  const commonJS = (name) => ({
    [`node_modules/${name}/index.js`]: "module.exports = require('./more.js');",
    [`node_modules/${name}/more.js`]: "exports['n'.repeat(2)] = 1;",
  });
  const app = project({
    ...commonJS('one'),
    ...commonJS('two'),
    'main.js': `import { createRequire } from 'node:module'; import { nn } from 'one?use';
      console.log(nn, createRequire(import.meta.url)('two'));`,
  });
  const { packages } = JSON.parse((await app.cli('profile', '--json', 'main.js')).stdout);
  assert.deepEqual(Object.fromEntries(packages.map(({ name, modules }) => [name, modules])), {
    '(project)': 1,
    one: 2,
    two: 2,
  });
});

test('profile waits for a program whose modules take over a second to arrive', async () => {
  const ids = [0, 1, 2, 3, 4, 5, 6];
  const app = project({
    'slow.js': "import { register } from 'node:module'; register('./hooks.js', import.meta.url);",
    'hooks.js': `export const load = (url, context, next) =>
      new Promise((resolve) => setTimeout(resolve, 200)).then(() => next(url, context));`,
    ...Object.fromEntries(ids.map((id) => [`${id}.js`, id < 6 ? `await import('./${id + 1}.js');` : ''])),
  });
  const { modules } = JSON.parse((await app.cli('profile', '--json', '--import', './slow.js', '0.js')).stdout);
  assert.ok(modules >= ids.length, `${modules} modules`);
});

slowTest('on the server example it fits one screen, and its advice can be followed', async () => {
  const app = example('server');
  assert.equal((await app.shell('npm run build').done).status, 0);
  const profile = async () => (await app.shell('importspec profile dist/main.js', { PORT: '0' }).done).stdout;
  const modulesIn = (report) => Number(/(\d+) modules/.exec(report)[1]);
  const before = await profile();
  const rows = before
    .trimEnd()
    .split('\n')
    .reduce((sum, { length }) => sum + Math.ceil(length / 80), 0);
  assert.ok(rows <= 24, before);
  // Which advice comes first depends on the clock.
  const [, file, specifier] = /(src\S+\.ts):\d+:\d+.*?'(markdown-it.*)&lazy'/.exec(before);
  app.write({ [file]: app.read(file).replace(specifier, `${specifier}&lazy`) });
  assert.equal((await app.shell('npm run build').done).status, 0);
  assert.ok(modulesIn(await profile()) < modulesIn(before));
});

const slow = (name, code = '') => ({
  [`node_modules/${name}/index.js`]: `for (const end = Date.now() + 30; Date.now() < end; ); exports.rare = () => {}; ${code}`,
});
const reportOf = async (app, entry) => JSON.parse((await app.cli('profile', '--json', entry)).stdout);

test('profile follows the workers of a cluster, threads and children, and takes a use in any of them for a use', async () => {
  const app = project({
    ...slow('in-cluster'),
    ...slow('in-thread'),
    ...slow('in-child'),
    ...slow('unused'),
    'main.cjs': `const cluster = require('node:cluster'), used = require('in-cluster'), unused = require('unused');
if (cluster.isPrimary) {
  cluster.fork(); cluster.fork();
  new (require('node:worker_threads').Worker)('./thread.cjs');
  require('node:child_process').spawn(process.execPath, ['child.cjs']);
} else require('node:http').createServer(() => unused.rare()).listen(0, '127.0.0.1', used.rare);`,
    'thread.cjs': "require('in-thread');",
    'child.cjs': "require('in-child');",
  });
  const { endedBy, threads, packages, lazy } = await reportOf(app, 'main.cjs');
  assert.equal(endedBy, 'listening');
  assert.deepEqual(threads.map(({ kind }) => kind).toSorted(), ['child', 'child', 'child', 'worker']);
  assert.deepEqual(packages.map(({ name, modules }) => `${name} ${modules}`).toSorted(), [
    '(project) 3',
    'in-child 1',
    'in-cluster 1',
    'in-thread 1',
    'unused 1',
  ]);
  assert.deepEqual(
    lazy.flatMap(({ imports }) => imports.map(({ write }) => write)),
    ['unused?use&lazy'],
  );
});

test('profile advises for compiled CommonJS at its source, and says what would be put off', async () => {
  const app = project({
    ...slow('quiet'),
    ...slow('polyfill', 'Array.prototype.last = () => {};'),
    'package.json': {},
    'tsconfig.json': {
      compilerOptions: { module: 'node16', types: [], sourceMap: true, rootDir: 'src', outDir: 'dist', strict: false },
    },
    'src/main.ts':
      "// The start.\nimport {\n  rare,\n} from 'quiet';\nimport * as all from 'polyfill';\nimport { job } from './job';\nexport const later = () => [rare(), all, job];",
    'src/job.ts':
      'for (const end = Date.now() + 30; Date.now() < end; );\nconsole.log("scheduled");\nexport const job = 1;',
  });
  await app.node([join(root, 'node_modules/typescript/bin/tsc')]);
  const { lazy } = await reportOf(app, 'dist/main.js');
  assert.deepEqual(
    lazy
      .map(({ imports: [{ file, line, column, write }], effects }) => [`${file}:${line}:${column}`, write, effects])
      .toSorted(),
    [
      ['src/main.ts:4:8', 'quiet?use&lazy', []],
      ['src/main.ts:5:22', undefined, ['polyfill/index.js']],
      ['src/main.ts:6:21', './job?use&lazy', ['dist/job.js']],
    ],
  );
  assert.match(
    (await app.cli('profile', 'dist/main.js')).stdout,
    /move require\('polyfill'\).*\n +That puts off an effect of polyfill/,
  );
});
