import assert from 'node:assert/strict';
import { library } from '../../support/auto.js';
import { example } from '../../support/examples.js';
import { slowTest, test } from '../../support/harness.js';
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
  const [, file, specifier] = /(dist\S+\.js):\d+:\d+.*?'(markdown-it.*)&lazy'/.exec(before);
  app.write({ [file]: app.read(file).replace(specifier, `${specifier}&lazy`) });
  assert.ok(modulesIn(await profile()) < modulesIn(before));
});
