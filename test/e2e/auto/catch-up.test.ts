// A left-out file that changes another runs when an `import()` loads that other, however the program asks for it.
import assert from 'node:assert/strict';
import { AUTO, autoProject, library } from '../../support/auto.js';
import { lacking, test } from '../../support/harness.js';

const PATCHED = {
  ...library(),
  'node_modules/lib/index.js': ['a', 'b', 'above', 'patch'].map((name) => `export * from './${name}.js';`).join(' '),
  'node_modules/lib/a.js': "export const a = 'a';",
  'node_modules/lib/b.js': 'export class B {} export const two = () => 2;',
  'node_modules/lib/above.js': "import { B } from './b.js'; export const getB = () => B;",
  'node_modules/lib/patch.js': "import { B } from './b.js'; B.patched = true; console.log('patch ran');",
  'user.js': "import { a } from 'lib';",
};

async function assertAsOnNode(files) {
  const app = await autoProject({ ...PATCHED, ...files });
  const expected = await app.output('main.js', []);
  assert.match(expected, /true/);
  assert.equal(await app.coldAndWarm(), expected);
}

test('the file stays left out until then', { skip: lacking('catching up') }, async () => {
  const app = await autoProject({
    ...PATCHED,
    'main.js': `import './user.js'; import.meta.resolve('lib/b.js'); console.log('started');
      console.log((await import('lib/b.js')).B.patched);`,
  });
  assert.equal(await app.coldAndWarm(), 'started\npatch ran\ntrue');
});

const AT_ONCE = {
  'the barrel and the touched file': `const [, { B }] = await Promise.all([import('./user.js'), import('lib/b.js')]);
    console.log(B.patched);`,
  'the touched file and the barrel': `const [{ B }] = await Promise.all([import('lib/b.js'), import('./user.js')]);
    console.log(B.patched);`,
  'the barrel and a file above the touched one': `const [, { getB }] = await Promise.all([import('./user.js'), import('lib/above.js')]);
    console.log(getB().patched);`,
  'import() and import.meta.resolve of the touched file': `import './user.js';
    const [{ B }, url] = await Promise.all([import('lib/b.js'), import.meta.resolve('lib/b.js')]);
    console.log(B.patched, url);`,
};

for (const [name, main] of Object.entries(AT_ONCE)) {
  test(`two requests at once do what they do on Node: ${name}`, () => assertAsOnNode({ 'main.js': main }));
}

test('a file that was left out earlier is touched while an import() of it is on its way', () =>
  assertAsOnNode({
    'node_modules/lib/first.js': "export * from './a.js'; export * from './b.js';",
    'node_modules/lib/index.js': "export * from './a.js'; export * from './patch.js';",
    'main.js': `import { a } from 'lib/first.js';
      const [, { B }] = await Promise.all([import('./user.js'), import('lib/b.js')]);
      console.log(B.patched);`,
  }));

test('a plan that was stored for one request does not serve for two at once', async () => {
  const app = await autoProject({
    ...PATCHED,
    'main.js': `const [, other] = await Promise.all([import('./user.js'), process.env.BOTH && import('lib/b.js')]);
      console.log(other?.B.patched);`,
  });
  await app.coldAndWarm();
  assert.equal(await app.output('main.js', AUTO, { BOTH: '1' }), 'patch ran\ntrue');
});

test('CommonJS and a worker catch up too', async () => {
  const app = await autoProject({
    ...PATCHED,
    'main.cjs': `import('./user.js').then(() => import('lib/b.js')).then(({ B }) => {
      const { isMainThread, parentPort, Worker } = require('node:worker_threads');
      if (isMainThread) new Worker(__filename).on('message', (inWorker) => console.log(B.patched, inWorker));
      else parentPort.postMessage(B.patched);
    });`,
  });
  const output = await app.coldAndWarm('main.cjs');
  assert.deepEqual(new Set(output.match(/\w+ (?:true|undefined)/g)), new Set(['true true']));
});

test("the program's own workers have Node's postMessage", () =>
  assertAsOnNode({
    'main.js': `import { Worker } from 'node:worker_threads';
      console.log(Worker.prototype.postMessage.name === 'postMessage');`,
  }));

test('WebAssembly gets the real file for its static import of a left-out one', async () => {
  const text = (word) => [word.length, ...Buffer.from(word)];
  const section = (id, bytes) => [id, bytes.length, ...bytes];
  // The module imports the function `two`, and exports it again.
  const wasm = Buffer.from([
    ...Buffer.from('\0asm\u0001\0\0\0'),
    ...section(1, [1, 0x60, 0, 1, 0x7f]),
    ...section(2, [1, ...text('lib/b.js'), ...text('two'), 0, 0]),
    ...section(7, [1, ...text('two'), 0, 0]),
  ]);
  const app = await autoProject({
    ...PATCHED,
    'two.wasm': wasm,
    'main.js': "import './user.js'; console.log((await import('./two.wasm')).two());",
  });
  assert.match(await app.coldAndWarm('main.js', ['--no-warnings', '--experimental-wasm-modules', ...AUTO]), /^2$/m);
});
