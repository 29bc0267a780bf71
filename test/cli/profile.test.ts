import assert from 'node:assert/strict';
import { test } from 'node:test';
import { library } from '../support/auto.js';
import { example } from '../support/examples.js';
import { project } from '../support/project.js';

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

test('on the server example it fits one screen, and its first advice can be followed', async () => {
  const app = example('server');
  assert.equal((await app.shell('npm run build').done).status, 0);
  const profile = async (...flags) =>
    (await app.shell(`importspec profile ${flags.join(' ')} dist/main.js`, { PORT: '0' }).done).stdout;
  const lines = (await profile()).trimEnd().split('\n');
  assert.ok(lines.length <= 24 && lines.every(({ length }) => length <= 120), lines.join('\n'));
  const [, file, specifier] = /(dist\S+\.js):\d+:\d+.*?'(.*)&lazy'/.exec(lines.join('\n'));
  const modules = async () => Number(/(\d+) modules/.exec(await profile())[1]);
  const before = await modules();
  app.write({ [file]: app.read(file).replace(specifier, `${specifier}&lazy`) });
  assert.ok((await modules()) < before);
});
