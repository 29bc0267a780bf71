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

test('a patch that comes after the barrel does not see the files that have waited', async () => {
  const patches = [
    "M._load = () => ({ a: 'mock' });",
    "M.prototype.require = () => ({ a: 'mock' });",
    "M.prototype._compile = function () { this.exports.a = 'mock'; };",
    "require.extensions['.js'] = (module) => { module.exports.a = 'mock'; };",
  ];
  const main = (patch) => `const M = require('module'), lib = require('lib'); ${patch}
    console.log(lib.a, require('lib/c').a);`;
  for (const patch of patches) assert.deepEqual(await warmOutput(library(), main(patch)), ['a ran', 'a mock'], patch);
});

test("a spy on require sees nothing of the planner's loading", async () => {
  const spy = `const M = require('module'), load = M._load, seen = [];
    M._load = (...args) => (seen.push(args[0]), load(...args)); process.on('exit', () => console.log(seen.join()));`;
  const app = await autoProject({ ...library(), 'main.cjs': spy + MAIN });
  assert.equal(await app.coldAndWarm('main.cjs', REQUIRE), await app.output('main.cjs', []));
});

test('a file whose names may differ from run to run loads in its turn', async () => {
  const shapes = [
    'if (process.env.MORE) exports.more = 1;',
    "function add(name) { exports[name] = 1; } if (process.env.MORE) add('more');",
    'Object.assign(exports, process.env.MORE && { more: 1 });',
    "module.exports = require(process.env.MORE ? './more' : './a');",
    tscBarrel([['./maybe']]),
  ];
  const files = shapes.map((shape) =>
    library({ 'c.js': tscFile(shape), 'more.js': tscFile('exports.more = 1;'), 'maybe.js': tscFile(shapes[0]) }),
  );
  for (const [at, each] of files.entries()) {
    const app = await autoProject({ ...each, 'main.cjs': "console.log(Object.keys(require('lib')).join());" });
    await app.output('main.cjs', REQUIRE);
    assert.equal(await app.output('main.cjs', REQUIRE, { MORE: '1' }), 'b,a,more', shapes[at]);
  }
});

test('a name that the program once added to a file is not remembered', async () => {
  const main = "if (process.env.MORE) require('lib/c').more = 1; console.log(Object.keys(require('lib')).join());";
  const app = await autoProject({ ...library(), 'main.cjs': main });
  await app.output('main.cjs', REQUIRE, { MORE: '1' });
  assert.equal(await app.output('main.cjs', REQUIRE), 'c ran\nb,a,c');
});

test("the helpers of Babel, and a file that replaces its own exports, change nothing of another's", async () => {
  const files = library({
    'c.js': tscFile(`console.log('c ran'); exports.c = require('./old');
      function wildcard(from) { const copies = new WeakMap(); copies.set(from, {}); } wildcard(require('./a'));`),
    'old.js': 'exports = module.exports = function () {}; exports.version = 1;',
  });
  assert.deepEqual(await warmOutput(files), ['a ran', 'b,a,c a']);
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
