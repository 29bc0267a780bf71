import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { AUTO, autoProject, CACHE, library } from '../../support/auto.js';
import { barrelProgram, compareRuns, randomBarrels } from '../../support/barrels.js';
import { EVERY_KIND, EVERY_KIND_OUTPUT } from '../../support/fixtures.js';
import { root, test } from '../../support/harness.js';
import { constants, LOADER, TSX } from '../../support/project.js';

const TAKES_A = "import { a } from 'lib'; console.log(a);";

test('an import or a re-export by name skips a barrel, in the project and in a package', async () => {
  const app = await autoProject({
    ...library(),
    'node_modules/user/package.json': { type: 'module', main: 'index.js' },
    'node_modules/user/index.js': "import { a } from 'lib'; export const used = a;",
    'again.js': "export { a as again } from 'lib';",
    'main.js': `import { used } from 'user'; import { again } from './again.js'; ${TAKES_A} console.log(used, again);`,
  });
  assert.equal(await app.coldAndWarm(), 'a ran\na\na a');
  assert.equal(await app.coldAndWarm('main.js', [...TSX, ...AUTO]), 'a ran\na\na a');
});

test('so does a barrel that has an empty menu, unless that is asked for', async () => {
  const app = await autoProject({
    ...library(),
    'node_modules/lib/index.js': "export * from './a.js'; export * from './b.js'; export const exportMenu = {};",
    'main.js': TAKES_A,
    'menu.js': "import { a, exportMenu } from 'lib'; console.log(a, exportMenu);",
  });
  assert.equal(await app.coldAndWarm(), 'a ran\na');
  assert.equal(await app.coldAndWarm('menu.js'), 'a ran\nb ran\na {}');
});

test("every other form of import keeps Node's meaning", async () => {
  const forms = {
    'namespace.js': "import * as all from 'lib'; console.log(Object.keys(all));",
    'star.js': "export * from 'lib';",
    'bare.js': "import 'lib';",
    'dynamic.js': "const { a } = await import('lib'); console.log(a);",
    'required.cjs': "const { a } = require('lib'); console.log(a);",
    'menu.js': "import { hidden, log } from './has-menu.js'; console.log(hidden, log);",
  };
  const menu =
    "export const exportMenu = { optional: [], generate: { log: () => 1 }, onImport() { throw 'called'; } };";
  const app = await autoProject({ ...library(), ...forms, 'has-menu.js': constants('hidden', 'log') + menu });
  for (const entry of Object.keys(forms)) {
    const quiet = '--disable-warning=ExperimentalWarning';
    assert.equal(await app.coldAndWarm(entry, [quiet, ...AUTO]), await app.output(entry, [quiet]), entry);
  }
});

test('a fault in a plain import is reported as plain Node reports it', async () => {
  const app = await autoProject({
    ...library(),
    'name.js': "import { c } from 'lib';",
    'file.js': "import { a } from './none.js';",
    'syntax.js': "import { a } from 'lib'; let let;",
  });
  const gist = (stderr) => /^\w*Error.*/m.exec(stderr)[0];
  for (const entry of ['name.js', 'file.js', 'syntax.js', 'name.js']) {
    assert.equal(gist(await app.failure(entry, AUTO)), gist(await app.failure(entry, [])));
  }
});

test('specs work as under register, and register writes nothing', async () => {
  const app = await autoProject(EVERY_KIND);
  assert.equal(await app.output(), EVERY_KIND_OUTPUT);
  assert.ok(!existsSync(app.path(CACHE)));
  assert.equal(await app.coldAndWarm(), EVERY_KIND_OUTPUT);
  assert.equal(await app.output('main.js', [...LOADER, ...AUTO]), EVERY_KIND_OUTPUT);
  assert.equal(await app.output('main.js', [...AUTO, ...LOADER]), EVERY_KIND_OUTPUT);
  const byPath = ['register.mjs', 'auto.mjs'].flatMap((name) => ['--import', join(root, name)]);
  assert.equal(await app.output('main.js', byPath), EVERY_KIND_OUTPUT);
});

test('any name of CommonJS can be imported, and one that is not there is an error', async () => {
  const app = await autoProject({
    'main.js': "import _, { debounce } from 'lodash'; console.log(debounce === _.debounce);",
    'wrong.js': "import { debounec } from 'lodash';",
  });
  assert.equal(await app.coldAndWarm(), 'true');
  assert.match(await app.failure('wrong.js', AUTO), /ERR_IMPORTSPEC_NOT_EXPORTED.*Did you mean "debounce"/);
});

test('import defer is a lazy namespace', async () => {
  const app = await autoProject({
    'late.js': "console.log('late ran'); export let n = 1; export const up = () => n++; export default 'd';",
    'main.js': `import defer * as late from './late.js';
      console.log('started'); late.up(); console.log(late.n, late.default, new Error().stack?.includes('main.js:2:') ?? true);`,
  });
  assert.match(await app.coldAndWarm(), /^started\nlate ran\n2 d/);
});

test('the files that run keep their order, and every file that is not cleared runs', async () => {
  const libraries = randomBarrels(7, 80);
  const app = await autoProject(Object.assign(barrelProgram(libraries, ''), ...libraries.map(({ files }) => files)));
  compareRuns(libraries, JSON.parse(await app.output('main.js', [])), JSON.parse(await app.coldAndWarm()));
});

test('a cycle behind a barrel is entered as the barrel would enter it', async () => {
  const app = await autoProject({
    ...library(),
    'node_modules/lib/index.js': "export * from './b.js'; export * from './sub.js'; export * from './base.js';",
    'node_modules/lib/base.js': "import { Sub } from './sub.js'; export class Base { static make = () => new Sub(); }",
    'node_modules/lib/sub.js': "import { Base } from './base.js'; export class Sub extends Base {}",
    'main.js': "import { Base } from 'lib'; console.log(Base.make() instanceof Base);",
  });
  assert.equal(await app.coldAndWarm(), 'true');
});

test('"keep" keeps the barrels of a package, and "direct" lets files be left out', async () => {
  const app = await autoProject({
    ...library(),
    'src/models/index.js': "export * from './user.js'; export * from './order.js';",
    'src/models/user.js': constants('User'),
    'src/models/order.js': `console.log('order ran'); ${constants('Order')}`,
    'main.js': `import { User } from './src/models/index.js'; ${TAKES_A}`,
  });
  assert.equal(await app.coldAndWarm(), 'order ran\na ran\na');
  app.write({ 'package.json': { type: 'module', importspec: { keep: ['lib'], direct: ['./src/models/**'] } } });
  assert.equal(await app.coldAndWarm(), 'a ran\nb ran\na');
});

test('a bad setting is an error that names it', async () => {
  const app = await autoProject({ 'main.js': '' });
  for (const [importspec, message] of [
    [{ kep: [] }, /unknown key "kep"/],
    [{ keep: 'lib' }, /list of packages' names/],
    [{ direct: [1] }, /list of globs/],
    [['lib'], /must be an object/],
  ]) {
    app.write({ 'package.json': { type: 'module', importspec } });
    const stderr = await app.failure('main.js', AUTO);
    assert.match(stderr, /ERR_IMPORTSPEC_ARGUMENT/);
    assert.match(stderr, message);
  }
});

test('workers and forked children skip barrels too, and code keeps its place', async () => {
  const app = await autoProject({
    ...library(),
    'child.js': TAKES_A,
    'main.js': `import { fork } from 'node:child_process'; import { Worker } from 'node:worker_threads';
      new Worker('./child.js').on('exit', () => fork('./child.js'));`,
    'throws.js': "import { a } from 'lib'; import path from 'node:path'; null.x;",
  });
  assert.equal(await app.coldAndWarm(), 'a ran\na\na ran\na');
  const place = async (flags) => /throws\.js:\d+/.exec(await app.failure('throws.js', flags))[0];
  assert.equal(await place(AUTO), await place([]));
});
