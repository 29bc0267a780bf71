// A program's own hooks, mocks and watchers see under auto what they see on plain Node, and nothing of importspec.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { autoProject, library } from '../../support/auto.js';
import { inThread, lacking, NODE, test } from '../../support/harness.js';
import { environment } from '../../support/processes.js';

const IMPORT = ['--import', 'importspec/auto'];
const REQUIRE = ['--require', 'importspec/auto'];
const IN_THREAD = { skip: lacking('in-thread hooks') };

/** The smallest module of WebAssembly. */
const WASM = Buffer.from([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);

const FILES = {
  ...library(),
  'node_modules/old/package.json': { main: 'index.js' },
  'node_modules/old/index.js': "exports.old = require('./inner.js'); require('node:os');",
  'node_modules/old/inner.js': 'module.exports = 1;',
  'script.cjs': "exports.script = require('node:zlib');",
  'data.json': '1',
  'empty.wasm': WASM,
  'types.js': 'export const typed = () => 1;',
  'first.js': `import { a } from 'lib'; import { old } from 'old'; import { script } from './script.cjs';
    import 'node:querystring'; import './empty.wasm'; import data from './data.json' with { type: 'json' };`,
  'second.js': "import { b } from 'lib'; import { script } from './script.cjs'; import { old } from 'old';",
  'whole.js': "import * as all from 'lib';",
  'required.js': "import { a } from 'lib'; import { old } from 'old'; import 'node:querystring';",
  'broken.js': "import './types.js'; import './missing.js';",
  'count.cjs': `const calls = [];
    const short = (text) => String(text).replace(/.*\\/app\\//, '');
    require('node:module').registerHooks({
      resolve: (specifier, context, next) => (calls.push(short(context.parentURL) + ' -> ' + short(specifier)), next(specifier, context)),
      load(url, context, next) {
        calls.push('load ' + short(url));
        return url.endsWith('.wasm') ? { format: 'module', source: '', shortCircuit: true } : next(url, context);
      },
    });
    process.on('exit', () => console.log(JSON.stringify(calls.sort())));`,
};

const PROGRAMS = {
  'by import': "(async () => { for (const file of ['first', 'second', 'whole']) await import(`./${file}.js`); })();",
  'by require': "require('old'); require('./script.cjs'); require('./empty.wasm'); require('./data.json');",
  'under require of an ES module': "require('./required.js'); require('./whole.js');",
  'for a root without imports': "import('node:zlib'); import('./script.cjs'); import('./empty.wasm');",
  'where an import fails': "import('./broken.js').catch(() => {});",
};

const callsIn = (output) => JSON.parse(output.split('\n').at(-1));

for (const [way, program] of Object.entries(PROGRAMS)) {
  test(`counting hooks hear the calls that plain Node makes, ${way}, cold and warm`, IN_THREAD, async () => {
    const app = await autoProject({ ...FILES, 'main.cjs': `require('./count.cjs'); ${program}` });
    const plain = callsIn(await app.output('main.cjs', ['--no-warnings']));
    assert.ok(plain.length >= 4);
    for (const flags of [IMPORT, IMPORT, IMPORT, REQUIRE, REQUIRE]) {
      const calls = callsIn(await app.output('main.cjs', ['--no-warnings', ...flags]));
      // Node stops at an import that fails, and so may never come to a file that the planner has read.
      assert.deepEqual(way.includes('fails') ? calls.filter((call) => plain.includes(call)) : calls, plain);
    }
  });
}

test("hooks in a thread of their own hear no call twice, and none for the planner's parts", async () => {
  const app = await autoProject({
    ...FILES,
    'first.js': FILES['first.js'].replace("import './empty.wasm';", ''),
    'hooks.js': `import { writeSync } from 'node:fs';
      export const resolve = (specifier, context, next) => (writeSync(1, context.parentURL + ' -> ' + specifier + '\\n'), next(specifier, context));
      export const load = (url, context, next) => (writeSync(1, 'load ' + url + '\\n'), next(url, context));`,
    'main.cjs': `require('node:module').register('./hooks.js', require('node:url').pathToFileURL(__filename)); ${PROGRAMS['by import']}`,
  });
  const callsWith = async (flags) => (await app.output('main.cjs', ['--no-warnings', ...flags])).split('\n').toSorted();
  const plain = await callsWith([]);
  for (let run = 0; run < 3; run++) {
    // Where importspec's hooks are in that thread too, it can get ahead of a new loader only by registering again.
    const calls = (await callsWith(IMPORT)).filter((call) => inThread || !call.includes('auto-worker.mjs'));
    assert.deepEqual(calls, plain);
  }
});

test('hooks see nothing of the runtime that a spec brings', IN_THREAD, async () => {
  const app = await autoProject({
    ...FILES,
    'lazy.js': "import { typed } from './types.js?use&lazy'; import { hidden } from './hidden.cjs'; typed();",
    'hidden.cjs': "exports['hid' + 'den'] = 1;",
    'main.cjs': "require('./count.cjs'); import('./lazy.js'); require('./types.js?use');",
  });
  for (let run = 0; run < 2; run++) {
    const calls = callsIn(await app.output('main.cjs', ['--no-warnings', ...IMPORT]));
    assert.deepEqual(
      calls.filter((call) => /dist\/|importspec/.test(call)),
      [],
    );
  }
});

test('a hook that comes later does not see a file that was left out before it', IN_THREAD, async () => {
  const app = await autoProject({
    ...library(),
    'node_modules/lib/b.js': "export { value as b } from './value.js';",
    'node_modules/lib/value.js': "export const value = 'as written';",
    'main.js': `import { registerHooks } from 'node:module'; import { a } from 'lib';
      registerHooks({ load: (url, context, next) => url.endsWith('value.js') ? { format: 'module', source: 'export const value = 1', shortCircuit: true } : next(url, context) });
      console.log((await import('lib')).b);`,
  });
  assert.equal(await app.coldAndWarm('main.js', IMPORT), await app.output('main.js', []));
});

test('enable notices a loader that is registered by a function taken before it', IN_THREAD, async () => {
  const app = await autoProject({
    'value.cjs': "module.exports = 'as written';",
    'bin.cjs': `const { registerHooks } = require('node:module');
      require('importspec/enable').enable(__filename, { cache: 'cache' });
      registerHooks({ load: () => ({ format: 'commonjs', source: "module.exports = 'hooked'", shortCircuit: true }) });
      console.log(require('./value.cjs'));`,
  });
  assert.equal(await app.coldAndWarm('bin.cjs', []), 'hooked');
});

const PATCHED = {
  ...library(),
  'node_modules/lib/index.js': "export * from './a.js'; export * from './b.js'; export * from './patch.js';",
  'node_modules/lib/b.js': 'export class B {}',
  'node_modules/lib/patch.js': "import { B } from './b.js'; B.patched = true;",
};

test('import.meta.resolve gives the real URL of a left-out file, and import() of it catches up', async () => {
  const app = await autoProject({
    ...PATCHED,
    'helper.js': "export const find = (meta) => meta['re' + 'solve']('lib/b.js');",
    'main.js': `import { a } from 'lib'; import { find } from './helper.js';
      console.log(find(import.meta).replace(/.*app/, ''), (await import('lib/b.js')).B.patched);`,
  });
  assert.equal(await app.coldAndWarm('main.js', IMPORT), 'a ran\n/node_modules/lib/b.js true');
});

test('a required ES module gets the real barrel from import() and import.meta.resolve', IN_THREAD, async () => {
  const app = await autoProject({
    ...library(),
    'user.js': `import { a } from 'lib';
      import('lib').then((all) => console.log(Object.keys(all).join(), import.meta.resolve('lib').slice(0, 5)));`,
    'main.cjs': "require('./user.js');",
  });
  assert.equal(await app.coldAndWarm('main.cjs', ['--no-warnings', ...REQUIRE]), 'a ran\nb ran\na,b file:');
});

test('a watcher is told of real files alone', async () => {
  const app = await autoProject({ ...PATCHED, 'main.js': "import { a } from 'lib'; await import('lib/b.js');" });
  const env = environment({ WATCH_REPORT_DEPENDENCIES: '1', XDG_CACHE_HOME: app.path('home') });
  const child = spawn(NODE, [...IMPORT, 'main.js'], {
    cwd: app.dir,
    env,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const urls = [];
  child.on('message', (message) => urls.push(...(message['watch:import'] ?? [])));
  await once(child, 'close');
  assert.ok(urls.includes(app.url('node_modules/lib/patch.js')));
  assert.deepEqual(
    urls.filter((url) => url.startsWith('importspec:')),
    [],
  );
});

test("a spy on require, and require.cache, show none of the planner's parts", async () => {
  const app = await autoProject({
    ...library(),
    'user.js': "import { a } from 'lib';",
    'main.cjs': `const Module = require('module'), load = Module._load, seen = [];
      Module._load = (...args) => (seen.push(args[0]), load(...args));
      import('./user.js').then(() => console.log(seen, Object.keys(require.cache).filter((path) => /lexer|planner/.test(path))));`,
  });
  assert.equal(await app.coldAndWarm('main.cjs', REQUIRE), 'a ran\n[] []');
});

test('a warning that depends on who calls is given as on Node, to the project and not to a package', async () => {
  const app = await autoProject({
    'node_modules/old/index.js': "require('punycode');",
    'own.cjs': "require('punycode');",
    'main.cjs': "process.on('warning', ({ code }) => console.log(code)); require(process.argv[2]);",
  });
  for (const request of ['old', './own.cjs', 'sys']) {
    const args = ['main.cjs', request];
    assert.equal(await app.coldAndWarm(args, ['--no-warnings', ...REQUIRE]), await app.output(args, ['--no-warnings']));
  }
});

test('an attribute that Node refuses is refused also behind a barrel, and on a barrel', async () => {
  const app = await autoProject({
    ...library(),
    'node_modules/lib/b.js': "import './c.js' with { mode: 'lazy' };",
    'node_modules/lib/c.js': '',
    'behind.js': "import { a } from 'lib';",
    'index.js': "export * from './one.js'; export * from './two.js';",
    'one.js': 'export const one = 1;',
    'two.js': '',
    'on.js': "import { one } from './index.js' with { mode: 'lazy' };",
    'package.json': { type: 'module', sideEffects: false },
    'main.js':
      "for (const file of ['./behind.js', './on.js']) await import(file).catch(({ code }) => console.log(code));",
  });
  assert.equal(await app.coldAndWarm('main.js', IMPORT), await app.output('main.js', []));
});
