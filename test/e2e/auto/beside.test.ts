// Other tools see under auto what they see on plain Node, on a first run and on a warm one.
import assert from 'node:assert/strict';
import { AUTO, autoProject, library, settle } from '../../support/auto.js';
import { withoutStacks } from '../../support/beside.js';
import { NODE, test } from '../../support/harness.js';
import { startService, until } from '../../support/processes.js';

const USER = { ...library(), 'user.js': "import { a } from 'lib'; export const got = a;" };
const last = (output) => output.split('\n').filter((line) => !line.endsWith(' ran'));

const MOCKS = {
  esmock: `import esmock from 'esmock'; console.log((await esmock('./user.js', { lib: { a: 'mock' } })).got);`,
  quibble: `import quibble from 'quibble'; await quibble.esm('lib', { a: 'mock' });
    console.log((await import('./user.js')).got);`,
  'node:test': `import { mock } from 'node:test'; mock.module('lib', { namedExports: { a: 'mock' } });
    console.log((await import('./user.js')).got);`,
};

for (const [tool, mocking] of Object.entries(MOCKS)) {
  test(`a mock of a barrel by ${tool} is seen, also after a run without it`, { skip: withoutStacks }, async () => {
    const main = "await import(process.argv[2] ? './mocking.js' : './user.js');";
    const app = await autoProject({ ...USER, 'mocking.js': mocking, 'main.js': main });
    const flags = ['--no-warnings', ...(tool === 'node:test' ? ['--experimental-test-module-mocks'] : []), ...AUTO];
    assert.equal(await app.coldAndWarm('main.js', flags), 'a ran');
    assert.deepEqual(last(await app.coldAndWarm(['main.js', 'mock'], flags)), ['mock']);
    assert.equal(await app.output('main.js', flags), 'a ran');
  });
}

test("import-in-the-middle's patch of a barrel is seen", async () => {
  const app = await autoProject({
    ...USER,
    'trace.js': `import { register } from 'node:module'; import { Hook } from 'import-in-the-middle';
      register('import-in-the-middle/hook.mjs', import.meta.url);
      new Hook(['lib'], (exports) => { exports.a = 'patched'; });`,
    'main.js': "import { got } from './user.js'; console.log(got);",
  });
  const trace = ['--no-warnings', '--import', './trace.js'];
  assert.deepEqual(last(await app.coldAndWarm()), ['a']);
  assert.deepEqual(last(await app.coldAndWarm('main.js', [...AUTO, ...trace])), ['patched']);
  assert.deepEqual(last(await app.coldAndWarm('main.js', [...trace, ...AUTO])), ['patched']);
});

test("coverage has plain Node's figures", { skip: withoutStacks }, async () => {
  const app = await autoProject({
    ...library(),
    'code.js':
      "import { a } from 'lib';\nexport function used() {\n  return a;\n}\nexport function unused() {\n  return 1;\n}\n",
    'code.test.js': "import { test } from 'node:test'; import { used } from './code.js'; test('used', () => used());",
  });
  const figures = async (flags) =>
    /code\.js .*/
      .exec(await app.output('code.test.js', [...flags, '--test', '--experimental-test-coverage']))[0]
      .replace(/ +/g, ' ');
  const plain = await figures([]);
  for (let run = 0; run < 3; run++) assert.equal(await figures(AUTO), plain);
});

test('--watch restarts for a skipped barrel whose plan came from the cache', async () => {
  const app = await autoProject({
    'package.json': { type: 'module', sideEffects: false },
    'index.js': "export { one as n } from './numbers.js';",
    'numbers.js': 'export const one = 1, two = 2;',
    'main.js': "import { n } from './index.js'; console.log('n is', n);",
  });
  await app.coldAndWarm();
  const { result, stop } = startService(NODE, ['--watch', ...AUTO, 'main.js'], { cwd: app.dir });
  const describe = () => JSON.stringify(result);
  try {
    await until(() => /n is 1[^]*Completed/.test(result.stdout), describe);
    await until(async () => {
      if (!result.stdout.includes('Restarting')) app.write({ 'index.js': "export { two as n } from './numbers.js';" });
      for (let step = 0; step < 10; step++) await settle();
      return result.stdout.includes('n is 2');
    }, describe);
  } finally {
    await stop();
  }
});
