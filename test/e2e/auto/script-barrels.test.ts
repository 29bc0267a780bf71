// A CommonJS barrel loads a cleared file when one of its names is read, and is otherwise what it is on Node.
import assert from 'node:assert/strict';
import { AUTO, autoProject, settle } from '../../support/auto.js';
import { slowTest, test } from '../../support/harness.js';
import { project } from '../../support/project.js';
import { randomScripts, RUN_SCRIPTS, tscBarrel, tscFile } from '../../support/scripts.js';

const REQUIRE = ['--require', 'importspec/auto'];

function library(files = {}, manifest = {}) {
  const leaf = (id) => tscFile(`console.log('${id} ran'); exports.${id} = '${id}';`);
  const all = {
    'index.js': tscBarrel([['./a'], ['./b', 'b'], ['./c']]),
    'a.js': leaf('a'),
    'b.js': leaf('b'),
    'c.js': leaf('c'),
  };
  const entries = Object.entries({
    'package.json': { name: 'lib', sideEffects: false, ...manifest },
    ...all,
    ...files,
  });
  return Object.fromEntries(entries.map(([name, text]) => [`node_modules/lib/${name}`, text]));
}

const MAIN = "const lib = require('lib'); console.log(Object.keys(lib).join(), lib.a);";

async function warmOutput(files, main = MAIN, flags = REQUIRE) {
  const app = await autoProject({ ...files, 'main.cjs': main });
  await app.output('main.cjs', flags);
  return (await app.output('main.cjs', flags)).split('\n');
}

const WHOLE = ['a ran', 'b ran', 'c ran', 'b,a,c a'];

test('only the file whose name is read runs, by either flag, and the keys stay', async () => {
  for (const flags of [REQUIRE, AUTO.slice(-2)])
    assert.deepEqual(await warmOutput(library(), MAIN, flags), ['a ran', 'b,a,c a']);
});

test('a file runs in its turn if it is listed, or if it changes another through a call', async () => {
  assert.deepEqual(await warmOutput(library({}, { sideEffects: ['./c.js'] })), ['c ran', 'a ran', 'b,a,c a']);
  const registering = library({
    'a.js': tscFile(
      'const names = []; exports.a = names; function define(name) { names.push(name); } exports.define = define;',
    ),
    'c.js': tscFile("const a_1 = require('./a'); exports.c = (0, a_1.define)('c');"),
  });
  assert.deepEqual(await warmOutput(registering, "console.log(require('lib').a);"), ["[ 'c' ]"]);
});

test('all files run without a claim, under keep, and beside a patch of require', async () => {
  assert.deepEqual(await warmOutput(library({}, { sideEffects: undefined })), WHOLE);
  assert.deepEqual(await warmOutput({ ...library(), 'package.json': { importspec: { keep: ['lib'] } } }), WHOLE);
  const patch = "const M = require('module'), load = M._load; M._load = (...args) => load(...args);";
  assert.deepEqual(await warmOutput(library(), patch + MAIN), WHOLE);
});

test('exports that a barrel hands on whole are the real ones', async () => {
  const files = library({ 'index.js': `${tscBarrel([['./a'], ['./b', 'b']])} exports.all = require('./a');` });
  const main = "console.log(require('lib').all === require('lib/a'));";
  assert.deepEqual(await warmOutput(files, main), ['a ran', 'true']);
});

async function compareScripts(firstSeed, count) {
  const programs = Array.from({ length: count }, (_, at) => randomScripts(firstSeed + at));
  const files = programs.flatMap((program, at) =>
    Object.entries(program.files).map(([name, text]) => [`${at}/${name}`, text]),
  );
  const app = project({ 'all.cjs': RUN_SCRIPTS, ...Object.fromEntries(files) });
  const run = async (flags) => JSON.parse(await app.output(['all.cjs', String(count)], ['--no-warnings', ...flags]));
  const [node, cold, warm] = [await run([]), await run(REQUIRE), await run(REQUIRE)];
  assert.deepEqual(cold, node);
  let shortened = 0;
  for (const [at, { mustRun }] of programs.entries()) {
    const label = `seed ${firstSeed + at}`;
    const always = (notes) => notes.filter(([name]) => mustRun.includes(name));
    assert.deepEqual(always(warm[at]), always(node[at]), label);
    const expected = new Map(node[at]);
    for (const [name, value] of warm[at]) assert.equal(value, expected.get(name), `${label}: ${name}`);
    if (warm[at].length < node[at].length) shortened++;
  }
  assert.ok(shortened > count / 5, `only ${shortened} programs left a file out`);
}

test('random barrels and cycles, as tsc and Babel write them, give what they give on Node', () =>
  compareScripts(1, 40));

slowTest('many more random CommonJS programs do too', async () => {
  for (let seed = 1000; seed < 1000 + Number(process.env.IMPORTSPEC_TEST_PROGRAMS ?? 500); seed += 250)
    await compareScripts(seed, 250);
});

test("a barrel of the project's own loads on demand, and an edit that brings an effect is seen", async () => {
  const own = Object.entries(library()).map(([name, text]) => [name.replace('node_modules/', ''), text]);
  const app = await autoProject({ ...Object.fromEntries(own), 'main.cjs': MAIN.replace("'lib'", "'./lib'") });
  await app.output('main.cjs', REQUIRE);
  assert.equal(await app.output('main.cjs', REQUIRE), 'a ran\nb,a,c a');
  app.write({ 'lib/c.js': tscFile("globalThis.c = exports.c = 'c'; console.log('c ran');") });
  await settle();
  await app.output('main.cjs', REQUIRE);
  assert.equal(await app.output('main.cjs', REQUIRE), 'c ran\na ran\nb,a,c a');
});
