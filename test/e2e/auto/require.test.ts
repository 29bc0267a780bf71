// CommonJS under auto is what it is on Node, to every tool that looks at `require` or patches it.
import assert from 'node:assert/strict';
import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { autoProject, settle } from '../../support/auto.js';
import { lacking, test } from '../../support/harness.js';

const REQUIRE = ['--require', 'importspec/auto'];

const PACKAGES = {
  'node_modules/p/package.json': { name: 'p', main: 'lib/index.js' },
  'node_modules/p/lib/index.js': "module.exports = { a: require('./a'), q: require('q'), data: require('./data') };",
  'node_modules/p/lib/a.js':
    "\uFEFFmodule.exports = 'a.js'; require('./index'); require('./index'); require('node:path');",
  'node_modules/p/lib/data.json': '{ "n": 1 }',
  'node_modules/q/package.json': { name: 'q', type: 'commonjs', exports: './q.js' },
  'node_modules/q/q.js': "#!/usr/bin/env node\nmodule.exports = 'q.js';",
};

async function sameAsNode(main, files = {}) {
  const app = await autoProject({ ...PACKAGES, 'main.cjs': main, ...files });
  const expected = await app.output('main.cjs', []);
  assert.equal(await app.coldAndWarm('main.cjs', REQUIRE), expected);
  return { app, expected };
}

test('the cache of modules, their children and the endings are as on Node', async () => {
  const { expected } = await sameAsNode(`require('p');
const own = Object.values(require.cache).filter(({ id }) => id.startsWith(__dirname + require('path').sep));
console.log(own.map(({ id, children, loaded }) => [id, loaded, children.map((child) => child.id)]), Object.keys(require.extensions));`);
  assert.match(expected, /data\.json/);
});

test('patches of _load, _compile and the loader of .js see every file', async () => {
  const { expected } = await sameAsNode(`const Module = require('module'), seen = [];
const wrap = (owner, name, at) => { const inner = owner[name]; owner[name] = function (...args) { if (String(this?.filename ?? args[1]?.filename ?? args[1]).startsWith(__dirname)) seen.push(name + ' ' + args[at]); return inner.apply(this, args); }; };
wrap(Module, '_load', 0); wrap(Module.prototype, '_compile', 0); wrap(require.extensions, '.js', 1);
console.log(require('p'), seen);`);
  assert.match(expected, /_compile #!/);
});

test("a warm start takes a package's files from its table, and searches for none", async () => {
  const app = await autoProject({
    ...PACKAGES,
    'main.cjs': `const fs = require('fs'), { realpathSync } = fs; let searches = 0;
fs.realpathSync = (...args) => (searches++, realpathSync(...args));
require('p'); console.log(searches);`,
  });
  assert.ok(Number(await app.output('main.cjs', [])) >= 4);
  await app.output('main.cjs', REQUIRE);
  assert.equal(await app.output('main.cjs', REQUIRE), '0');
});

test('so it does beside a tracer that resolves each request itself', async () => {
  const app = await autoProject({
    ...PACKAGES,
    'main.cjs': `const fs = require('fs'), { realpathSync } = fs, M = require('module'), load = M.prototype.require, found = [];
fs.realpathSync = (path, ...rest) => (found.push(require('path').basename(path)), realpathSync(path, ...rest));
M.prototype.require = function (request) { M._resolveFilename(request, this); return load.call(this, request); };
require('p'); console.log(found.includes('a.js'));`,
  });
  assert.equal(await app.output('main.cjs', []), 'true');
  await app.output('main.cjs', REQUIRE);
  assert.equal(await app.output('main.cjs', REQUIRE), 'false');
});

test('the table follows what is added to a package, and what is taken away', async () => {
  const { app } = await sameAsNode("console.log(JSON.stringify(require('p')));");
  const changes = [
    () => app.write({ 'node_modules/p/lib/data.js': "module.exports = 'nearer';" }),
    () => app.write({ 'node_modules/p/node_modules/q/index.js': "module.exports = 'nested';" }),
    () => renameSync(app.path('node_modules/p/lib/a.js'), app.path('node_modules/p/lib/a')),
    () => rmSync(app.path('node_modules/p/node_modules'), { recursive: true }),
    () => app.write({ 'node_modules/q/package.json': { exports: './b.js' }, 'node_modules/q/b.js': 'exports.b = 1;' }),
  ];
  for (const change of changes) {
    change();
    await settle();
    assert.equal(await app.output('main.cjs', REQUIRE), await app.output('main.cjs', []), String(change));
  }
});

test('it follows what comes to stand beside a package or above a file, and no other package', async () => {
  const { app } = await sameAsNode(
    "try { console.log(require('r')); } catch (error) { console.log(error.code ?? error.name); }",
    {
      'node_modules/r/package.json': { main: 'a/b/main.js' },
      'node_modules/r/a/b/main.js': "module.exports = [require('s'), require('../c/d/leaf')];",
      'node_modules/r/a/c/d/leaf.js': 'globalThis.kind = typeof module; if (kind === "object") module.exports = kind;',
      'node_modules/s/index.js': "module.exports = 'folder';",
      'linked/index.js': "module.exports = 'linked';",
      'linked/package.json': {},
    },
  );
  app.write({ 'node_modules/other/index.js': '' });
  await settle();
  const { stderr } = await app.node([...REQUIRE, 'main.cjs'], { NODE_DEBUG: 'importspec' });
  assert.match(stderr, /[1-9]\d* answers, 0 missed/);
  const changes = [
    () => app.write({ 'node_modules/s.json': '"json"' }),
    () => app.write({ 'node_modules/s.js': "module.exports = 'file';" }),
    () => ['s', 's.js', 's.json'].map((name) => renameSync(app.path(`node_modules/${name}`), app.path(name))),
    () => symlinkSync(app.path('linked'), app.path('node_modules/s'), 'junction'),
    () => app.write({ 'node_modules/r/a/c/package.json': { type: 'module' } }),
    () => rmSync(app.path('node_modules/r/a/c/package.json')),
  ];
  for (const change of changes) {
    change();
    await settle();
    const quiet = ['--no-warnings'];
    const expected = await app.output('main.cjs', quiet);
    for (let run = 0; run < 2; run++)
      assert.equal(await app.output('main.cjs', [...quiet, ...REQUIRE]), expected, String(change));
  }
});

test('a warm start follows a program that changes how Node searches, or removes a file', async () => {
  const changes = [
    "const load = require.extensions['.js']; delete require.extensions['.js']; require.extensions['.js'] = load;",
    "delete require.extensions['.js'];",
    "const M = require('module'), stat = M._stat; M._stat = (path) => (path.endsWith('late.js') ? -2 : stat(path));",
    "require('fs').unlinkSync('node_modules/r/late.js');",
  ];
  const { app } = await sameAsNode("const late = require('r'); eval(process.argv[2]); console.log(late());", {
    'node_modules/r/index.js': "module.exports = () => require('./late');",
    'node_modules/r/late.js': "module.exports = 'script';",
    'node_modules/r/late.json': '"data"',
  });
  for (const change of changes)
    assert.equal(await app.output(['main.cjs', change], ['--no-warnings', ...REQUIRE]), 'data', change);
});

test("the project's own files are found and compiled without Node's search and without the hooks", async () => {
  const app = await autoProject({
    ...PACKAGES,
    'package.json': {},
    'src/a/one.js': "module.exports = [require('../b/two'), require('q')];",
    'src/b/two.js': "module.exports = [require('q')];",
    'main.cjs': `const fs = require('fs'), { realpathSync, readFileSync } = fs, seen = [];
fs.realpathSync = (...args) => (seen.push('search'), realpathSync(...args));
fs.readFileSync = (...args) => (/customization_hooks/.test(new Error().stack) && seen.push('hook'), readFileSync(...args));
console.log(require('./src/a/one.js').flat().join(), seen.join());`,
  });
  await app.output('main.cjs', REQUIRE);
  assert.equal(await app.output('main.cjs', REQUIRE), 'q.js,q.js');
});

test("the project's own searches follow links, endings, types and nearer packages", async () => {
  const { app } = await sameAsNode(
    "for (const name of ['a', 'b']) console.log(require('./src/' + name + '/in/index.js'));",
    {
      'package.json': {},
      'src/a/in/index.js': "module.exports = [require('q'), require('../../x'), require.resolve('../../x')];",
      'src/b/in/index.js': "module.exports = [require('q'), require('../../x'), require('../../y/z')];",
      'src/x.js': "module.exports = 'x.js';",
      'src/y/z.js': 'module.exports = __filename;',
      'src/other.js': 'module.exports = __filename;',
    },
  );
  const changes = [
    () => app.write({ 'src/b/node_modules/q.js': "module.exports = 'nearer';" }),
    () => app.write({ 'src/a/package.json': { name: 'q', exports: './self.js' }, 'src/a/self.js': 'exports.a = 1;' }),
    () => app.write({ 'src/x/index.js': '' }),
    () => (rmSync(app.path('src/x.js')), symlinkSync('other.js', app.path('src/x.js'))),
    () => (rmSync(app.path('src/x'), { recursive: true }), app.write({ 'src/x': "module.exports = 'bare';" })),
    () => (renameSync(app.path('src/y'), app.path('moved')), symlinkSync('../moved', app.path('src/y'))),
    () => app.write({ 'moved/z.js': "import other from '../src/other.js'; export default other;" }),
  ];
  for (const change of changes) {
    change();
    await settle();
    const expected = await app.output('main.cjs', ['--no-warnings']);
    assert.equal(await app.output('main.cjs', ['--no-warnings', ...REQUIRE]), expected, String(change));
  }
});

test('an ES module without a type is served when it is required', { skip: lacking('in-thread hooks') }, async () => {
  const app = await autoProject({
    'package.json': {},
    'e.mjs': 'export const e = 1;',
    'untyped.js': "\uFEFFimport './e.mjs?use=e&prefix=x_'; export default x_e;",
    'main.cjs': "console.log(require('./untyped').default);",
  });
  assert.equal(await app.coldAndWarm('main.cjs', ['--no-warnings', ...REQUIRE]), '1');
});

test('a require that is made for an oddly spelt path finds the same modules', async () => {
  const { expected } = await sameAsNode(
    `const { createRequire } = require('module');
for (const path of ['/sub/../main.cjs', '//main.cjs', '/./main.cjs', '/node_modules/p/../../main.cjs'])
  console.log(createRequire(__dirname + path)('./own.cjs') === require('./own.cjs'));`,
    { 'own.cjs': '', 'sub/empty': '' },
  );
  assert.equal(expected, 'true\ntrue\ntrue\ntrue');
});

test('a clock that the program has replaced is never read', async () => {
  await sameAsNode("let calls = 0; Date.now = () => ++calls; require('p'); console.log(calls);");
});

test('a spec and an import() in the middle of a require are served', async () => {
  const app = await autoProject({
    ...PACKAGES,
    'node_modules/q/q.js': "module.exports = import('./e.mjs?use=e&prefix=x_');",
    'node_modules/q/e.mjs': 'export const e = 1, f = 2;',
    'main.cjs': "require('p').q.then((all) => console.log(Object.keys(all)));",
  });
  assert.equal(await app.coldAndWarm('main.cjs', REQUIRE), "[ 'x_e' ]");
});

test('a worker that starts after chdir finds the loader, and one loader starts in a program', async () => {
  const code = "console.log(Boolean(process[Symbol.for('importspec.loader')]));";
  const body = `const file = process.cwd() + '/worker.cjs'; process.chdir('/');
    console.log(new Worker(file).constructor === Worker);`;
  const app = await autoProject({
    'worker.cjs': code,
    'main.cjs': `const { Worker } = require('node:worker_threads'); ${body}`,
    'main.js': `import { Worker } from 'node:worker_threads'; ${body}`,
    'empty.cjs': '',
  });
  assert.equal(
    await app.output('main.cjs', ['--max-old-space-size=500', '--require', 'importspec/auto']),
    'true\ntrue',
  );
  assert.equal(await app.output('main.js', ['--import', 'importspec/auto']), 'true\ntrue');
  const { stderr } = await app.node(['--require', 'importspec/auto', 'empty.cjs'], { NODE_DEBUG: 'importspec' });
  assert.equal(stderr.match(/ cache: /g).length, 1);
});
