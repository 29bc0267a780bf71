import assert from 'node:assert/strict';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { hasNeighbours } from '../../support/beside.js';
import { root, test } from '../../support/harness.js';
import { constants, LOADER, project, TSX } from '../../support/project.js';

const FILES = {
  'c.js': constants('red'),
  'old.cjs': 'exports.a = 1;',
  'planned.js': "// import './c.js?use=gren';\n\n  import { red } from './c.js?use=gren';",
  'planned.ts': "type T = 1;\n\n  import { red } from './c.js?use=gren'; red;",
  'ran.js': "import './c.js';\nimport { b } from './old.cjs?use';",
};

test("a static spec's error gives its line and column, in the message and as properties", async () => {
  const app = project({
    ...FILES,
    'main.js': `for (const file of process.argv.slice(2)) {
      await import('./' + file).catch(({ code, line, column, message }) => console.log(code, line, column, message.endsWith(file + ':' + line + ':' + column)));
    }`,
  });
  const expected = 'ERR_IMPORTSPEC_NOT_EXPORTED 3 23 true\nERR_IMPORTSPEC_NOT_EXPORTED 2 19 true';
  assert.equal(await app.output(['main.js', 'planned.js', 'ran.js']), expected);
  assert.equal(await app.output(['main.js', 'planned.ts', 'ran.js'], [...TSX, ...LOADER]), expected);
  const frozen = ['--no-warnings', '--frozen-intrinsics', '--import', 'importspec/register'];
  assert.equal(await app.output(['main.js', 'planned.js', 'ran.js'], frozen), expected);
});

test('an uncaught error is printed from its message on', async () => {
  const app = project({ ...FILES, 'required.cjs': "require('./c.js?use=gren');" });
  for (const entry of ['planned.js', 'ran.js', 'required.cjs']) {
    assert.match(await app.failure(entry), /^\s*\[?(?:ImportSpec)?Error\b.*ERR_IMPORTSPEC_/, entry);
  }
  assert.match(await app.failure('planned.ts', [...TSX, ...LOADER]), /^\s*\[?(?:ImportSpec)?Error\b.*ERR_IMPORTSPEC_/);
});

test(
  "Node's error for a plain import after a spec points at that import",
  { skip: hasNeighbours && 'imports move beside other loaders' },
  async () => {
    const app = project({ ...FILES, 'main.js': "import * as c from './c.js?use';\nimport { nope } from './c.js';" });
    const path = join(root, 'register.mjs');
    for (const entry of ['importspec/register', path, relative(app.dir, path), pathToFileURL(path).href]) {
      assert.match(await app.failure('main.js', ['--import', entry]), /main\.js:2\nimport \{ nope \}/, entry);
    }
  },
);

test('code that shares a line with a spec keeps its column, and the imports their order', async () => {
  const app = project({
    ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.js`, `console.log('${name}'); ${constants(name)}`])),
    'main.js': `let x = String
import * as a from './a.js?use'; import { b } from './b.js'; import { y_c } from './c.js?use&prefix=y_'; const where = 1;
(function () {})
Error.prepareStackTrace = undefined; try { null.x } catch (error) { console.log(a.a, b, y_c, x === String, /\\d+:\\d+/.exec(error.stack.split('main.js:')[1])[0]); }`,
  });
  assert.equal(await app.output(), 'a\nb\nc\na b c true 4:49');
});

test('a target in UTF-16 gets an error that names the encoding', () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
  const targets = {
    'le.js': utf16(constants('a')),
    'be.js': utf16(constants('a')).swap16(),
    'unmarked.js': utf16(constants('a')).subarray(2),
    'le.cjs': utf16('exports.a = 1;'),
    'le.json': utf16('{ "a": 1 }'),
  };
  return project(targets).expect(
    Object.fromEntries(Object.keys(targets).map((name) => [`./${name}?use=a`, ['UNSUPPORTED', /UTF-16/]])),
  );
});

test('JSON with bytes that are not UTF-8 gets one warning', async () => {
  const app = project({
    'latin.json': Buffer.from('{ "a": "caf\xe9", "b": 1 }', 'latin1'),
    'sound.json': '{ "c": "\ufffd" }',
    'main.js':
      "import { a } from './latin.json?use'; import { b } from './latin.json?use=b'; import { c } from './sound.json?use'; console.log(a.length, b, c);",
  });
  const { stdout, stderr } = await app.node([...LOADER, 'main.js']);
  assert.equal(stdout, '4 1 \ufffd\n');
  assert.deepEqual(stderr.match(/\w+\.json has bytes that are not UTF-8/g), [
    'latin.json has bytes that are not UTF-8',
  ]);
});
