// The option `auto` of Vitest and Jest: what is left out, what still runs, and what mocks, spies and coverage see.
import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { randomBarrels } from '../../support/barrels.js';
import { NODE } from '../../support/harness.js';
import { startService, until } from '../../support/processes.js';
import { runnersWith } from '../../support/runners.js';
import { randomScripts } from '../../support/scripts.js';
import { JEST, toolProject } from '../../support/tools.js';

/** A call of a function that nobody knows is no effect, so a file may note that it has run and still be cleared. */
const noting = (name, code) => `globalThis.note?.('${name}'); ${code}`;

const LIBRARY = {
  'lib/index.ts':
    "export * from './a'; export { b, type B } from './b'; export * as c from './c'; export { default as d } from './d';",
  'lib/a.ts': noting('a', 'export let count = 0; export const a = (): number => ++count;'),
  'lib/b.ts': noting('b', "export type B = string; export const b = (): B => 'b';"),
  'lib/c.ts': noting('c', "export const inner = 'c';"),
  'lib/d.ts': noting('d', "export default 'd';"),
};

/** A test that prints which files its import has run, and the value of `result`. */
const printing = (file) => `test('prints', async () => {
  const ran = [];
  globalThis.note = (name) => ran.push(name);
  const { result } = await import('${file}');
  process.stdout.write('<' + ran + ' ' + JSON.stringify(result) + '>\\n');
});`;

const USER = {
  'user.ts': "import { a, count, type B } from './lib'; a(); export const result = [a(), count];",
  'a.test.js': printing('./user'),
};

for (const [name, { files, tools, run, watch, mocking }] of Object.entries(runnersWith({ auto: true }))) {
  const open = (more) => toolProject({ ...files, ...more }, tools);
  const printed = async (app, args = [], env = {}) => {
    const { stdout, stderr, status } = await app.node([...run, ...args], { NO_COLOR: '1', CI: '', ...env });
    assert.equal(status, 0, stdout + stderr);
    return /<(.*)>\n/.exec(stdout)?.[1];
  };
  const runner = name === 'Vitest' ? 'vi' : 'jest';
  const header = name === 'Jest as ES modules' ? "import { jest } from '@jest/globals';\n" : '';

  test(`${name} runs only the files that an import needs, and follows edits with its cache on`, async () => {
    const app = open({ ...LIBRARY, ...USER });
    assert.equal(await printed(app), 'a [2,2]');
    assert.equal(await printed(app, [], { IMPORTSPEC_AUTO: 'off' }), 'a,b,c,d [2,2]');
    app.write({ 'lib/c.ts': noting('c', 'globalThis.patched = true; export const inner = 1;') });
    assert.equal(await printed(app), 'a,c [2,2]');
    app.write({
      'user.ts':
        "import { c, d as e } from '@lib/index'; export { b } from './lib'; export const result = [c.inner, e];",
    });
    assert.equal(await printed(app), 'c,d,b [1,"d"]');
    app.write({ 'package.json': { ...files['package.json'], name: 'app', importspec: { keep: ['app'] } } });
    assert.equal(await printed(app), 'a,b,c,d [1,"d"]');
  });

  test(`${name} keeps a barrel once any test mocks it, a file behind it, or spies on it`, async () => {
    const app = open({ ...LIBRARY, ...USER });
    assert.equal(await printed(app, ['a.test']), 'a [2,2]');
    const others = [
      mocking([['./lib', '{ a: () => 7, count: 8 }']], "test('mock', () => expect(result).toEqual([7, 8]));"),
      mocking([['./lib/a', '{ a: () => 7, count: 8 }']], "test('inner', () => expect(result).toEqual([7, 8]));"),
      `${header}import * as lib from './lib'; test('spy', () => expect(() => ${runner}.spyOn(lib, 'none')).toThrow());`,
    ];
    for (const other of others) {
      app.write({ 'other.test.js': other });
      assert.equal(await printed(app), 'a,b,c,d [2,2]', other);
    }
  });

  test(`${name} measures the coverage that it does without auto`, async () => {
    const app = open({ ...LIBRARY, ...USER });
    const counts = async (env) => {
      assert.equal(await printed(app, ['--coverage'], env), 'a,b,c,d [2,2]');
      return Object.entries(JSON.parse(app.read('coverage/coverage-final.json'))).map(([path, { s, f }]) => [
        path,
        s,
        f,
      ]);
    };
    assert.deepEqual(await counts({}), await counts({ IMPORTSPEC_AUTO: 'off' }));
  });

  test(`${name} sees a new effect behind a barrel in watch mode`, async () => {
    const app = open({ ...LIBRARY, ...USER });
    const { result, stop } = startService(NODE, watch, { cwd: app.dir, env: { CI: '' } });
    const prints = (text) =>
      until(
        () => result.stdout.includes(text),
        () => JSON.stringify(result),
      );
    try {
      await prints('<a [2,2]>');
      await new Promise((resolve) => setTimeout(resolve, 1000));
      app.write({ 'lib/d.ts': noting('d', 'globalThis.patched = true; export default 1;') });
      await prints('<a,d [2,2]>');
    } finally {
      await stop();
    }
  });

  test(`${name} gives the values of random packages, and runs their effects in order`, async () => {
    const programs = [];
    const written = {};
    // Jest cannot load installed ES modules as CommonJS, nor link CommonJS under a star.
    if (name === 'Vitest') {
      for (const { name: from, files: installed, uncleared, wanted } of randomBarrels(22, 80)) {
        Object.assign(written, installed);
        written[`${from}.js`] = `import { ${wanted} } from '${from}'; note('main', [${wanted}].join());`;
        programs.push({ main: `./${from}.js`, mustRun: [...uncleared, 'main'] });
      }
    }
    for (let seed = 0; seed < 150; seed++) {
      const { files: own, mustRun } = randomScripts(seed);
      const { 'main.cjs': main, ...installed } = own;
      const imports = main.replace(/const (.*?) = require\('p'\)/, "import $1 from 'p'");
      for (const [path, text] of Object.entries({ ...installed, 'main.js': imports }))
        written[`s${seed}/${path}`] = text;
      programs.push({ main: `./s${seed}/main.js`, mustRun });
    }
    const blocks = programs.map(({ main }) => `await run(async () => { await import('${main}'); });`);
    written['a.test.js'] = `test('all', async () => {
      const results = [];
      const run = async (load) => {
        const notes = [];
        globalThis.note = (...pair) => notes.push(pair);
        await load().catch((error) => notes.push(['failure', error.message]));
        results.push(notes);
      };
      ${blocks.join('\n')}
      process.stdout.write('<' + JSON.stringify(results) + '>\\n');
    }, 200_000);`;
    const app = open(written);
    const [plain, auto] = [
      JSON.parse(await printed(app, [], { IMPORTSPEC_AUTO: 'off' })),
      JSON.parse(await printed(app)),
    ];
    let shortened = 0;
    for (const [at, { main, mustRun }] of programs.entries()) {
      if (plain[at].some(([file]) => file === 'failure')) continue;
      const label = `${app.path(main)}\n${JSON.stringify(plain[at])}\n${JSON.stringify(auto[at])}`;
      const ran = auto[at].map(([file]) => file);
      const expected = plain[at].filter(([file]) => ran.includes(file) || mustRun.includes(file));
      assert.deepEqual(auto[at].toSorted(), expected.toSorted(), label);
      for (const file of mustRun) {
        const place = (notes) => notes.findIndex(([each]) => each === file);
        assert.equal(place(auto[at]), place(expected), label);
      }
      if (ran.length < plain[at].length) shortened++;
    }
    assert.ok(shortened > programs.length / 5, `only ${shortened} barrels were skipped`);
  });
}

test('what is stored of an installed package is dropped when that changes, or when it is damaged', async () => {
  const { files } = runnersWith({ auto: true })['Jest as CommonJS'];
  const app = toolProject(
    {
      ...files,
      'node_modules/p/package.json': { sideEffects: false },
      'node_modules/p/index.js':
        'const a = require("./a"); const b = require("./b"); const c = require("./c"); exports.a = a.a; exports.b = b.b; exports.c = c.c;',
      ...Object.fromEntries(
        ['a', 'b', 'c'].map((name) => [`node_modules/p/${name}.js`, noting(name, `exports.${name} = 1;`)]),
      ),
      'user.js': "const { a } = require('p'); exports.result = a;",
      'a.test.js': printing('./user'),
    },
    [],
  );
  const printed = async () => /<(.*)>/.exec((await app.node([JEST])).stdout)?.[1];
  assert.equal(await printed(), 'a 1');
  app.write({ 'node_modules/p/b.js': noting('b', 'global.b = exports.b = 1;') });
  assert.equal(await printed(), 'a,b 1');
  const [stored] = readdirSync(app.path('node_modules/.jest/importspec'));
  const path = `node_modules/.jest/importspec/${stored}`;
  writeFileSync(app.path(path), app.read(path).replace('"effect"', '"defect"'));
  assert.equal(await printed(), 'a,b 1');
});

test('a wrong value of the option is a coded error', async () => {
  const { files } = runnersWith({ auto: 'yes' })['Jest as CommonJS'];
  const { stderr } = await toolProject({ ...files, 'a.test.js': "test('a', () => {});" }, []).node([JEST]);
  assert.match(stderr, /The option "auto" of importspec\/jest must be true or false/);
});
