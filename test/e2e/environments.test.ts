import assert from 'node:assert/strict';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { COLOURS, LOG } from '../support/fixtures.js';
import { constants, inThread, LOADER, project, root, start, TSX, until } from '../support/project.js';

const FILES = {
  'c.js': COLOURS,
  'log.js': LOG,
  'old.cjs': "module.exports = { ['a' + 1]: 'a1' };",
  'data.json': '{\n"key": "key"\n}',
  'main.js': `import './c.js?use=:warm,!orange';
import {
  c_blue,
} from './c.js?use=blue&prefix=c_';
import { log } from './log.js?use';
import { a1 } from './old.cjs?use';
import { key } from './data.json?use';
import * as path from 'path?use=sep';
log([red, c_blue, a1, key, typeof orange, Object.keys(path), Object.keys(await import('./c.js?use=/^g/'))].join());`,
};
const EXPECTED = 'main.js info red,blue,a1,key,undefined,sep,green';

test('a byte-order mark, CRLF or a shebang changes nothing', async () => {
  const variants = [
    (text) => `\ufeff${text}`,
    (text) => text.replaceAll('\n', '\r\n'),
    (text, name) => (name.endsWith('.json') ? text : `#!/usr/bin/env -S node --title=it's\`\n${text}`),
  ];
  for (const vary of variants) {
    const files = Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, vary(text, name)]));
    assert.equal(await project({ ...files, 'package.json': '\ufeff{"type":"module"}' }).output(), EXPECTED);
  }
});

test('unusual folder names and symlinks change nothing', async () => {
  for (const folder of ['a b/é😀', `it's "q" $\{x}`, '100%25 #1', 'x?use=y&use', 'a;b,c']) {
    assert.equal(await project(FILES, { folder }).output(), EXPECTED, folder);
  }
  const app = project(FILES);
  symlinkSync(app.dir, `${app.dir}-link`, 'junction');
  assert.equal(await app.output(`${app.dir}-link/main.js`), EXPECTED);
  assert.equal(
    await app.output(`${app.dir}-link/main.js`, [
      '--preserve-symlinks',
      '--preserve-symlinks-main',
      '--import',
      join(root, 'register.mjs'),
    ]),
    EXPECTED,
  );
});

test('it works after tsx, before tsx, and by NODE_OPTIONS under the tsx command', async () => {
  const app = project({ ...FILES, 'main.ts': `${FILES['main.js']}\nimport type { T } from './nope';` });
  const expected = EXPECTED.replace('.js', '.ts');
  assert.equal(await app.output('main.ts', [...TSX, ...LOADER]), expected);
  assert.equal(await app.output('main.ts', [...LOADER, ...TSX]), expected);
  const command = join(root, 'node_modules/tsx/dist/cli.mjs');
  assert.equal(await app.output([command, 'main.ts'], [], { NODE_OPTIONS: LOADER.join(' ') }), expected);
});

test('a loader that comes too late to get ahead of is UNSUPPORTED, never unfiltered', async () => {
  const app = project({
    ...FILES,
    'builtin.js': "export * from 'path?use=sep';",
    'late.js': `import { register } from 'tsx/esm/api'; register();
      for (const name of ['./main.js', './builtin.js', './c.js' + '?use=red']) await import(name).then(console.log, (e) => console.log(e.code));`,
  });
  assert.equal(await app.output('late.js'), Array(3).fill('ERR_IMPORTSPEC_UNSUPPORTED').join('\n'));
});

test('a loader that resolves one path differently for each importer is asked for each', async () => {
  const importer = "export { which } from './a.js?use';";
  const app = project({
    'hooks.js': `export const resolve = (specifier, context, next) =>
      next(specifier === './a.js' && context.parentURL.endsWith('two.js') ? './b.js' : specifier, context);`,
    'async.js': "(await import('node:module')).register('./hooks.js', import.meta.url);",
    'sync.js': "(await import('node:module')).registerHooks(await import('./hooks.js'));",
    'a.js': "export const which = 'a';",
    'b.js': "export const which = 'b';",
    'one.js': importer,
    'two.js': importer,
    'main.js': "console.log((await import('./one.js')).which, (await import('./two.js')).which);",
  });
  for (const other of inThread ? ['./async.js', './sync.js'] : ['./async.js']) {
    assert.equal(await app.output('main.js', ['--no-warnings', '--import', other, ...LOADER]), 'a b');
    assert.equal(await app.output('main.js', ['--no-warnings', ...LOADER, '--import', other]), 'a b');
  }
});

test('it works in worker threads, forked children, preloads and node -e', async () => {
  const app = project({
    ...FILES,
    'parent.js': `import { Worker } from 'node:worker_threads'; import { fork } from 'node:child_process'; import { once } from 'node:events';
      await once(new Worker(new URL('./main.js', import.meta.url)), 'exit'); fork('main.js');`,
    'setup.js': 'export const exportMenu = { onImport: ({ args }) => console.log(args.mode) };',
  });
  assert.equal(await app.output('parent.js'), `${EXPECTED}\n${EXPECTED}`);
  const inline = [
    '--import',
    './setup.js?use&with.mode=test',
    '-e',
    "import('./c.js?use=red').then((m) => console.log(Object.keys(m).join()))",
  ];
  assert.equal(await app.output(inline), 'test\nred');
});

test('registered twice, each spec is applied once', async () => {
  const app = project(FILES);
  for (const name of ['package.json', 'register.mjs', 'dist'])
    cpSync(join(root, name), app.path(`copy/${name}`), { recursive: true });
  assert.equal(await app.output('main.js', LOADER, { NODE_OPTIONS: LOADER.join(' ') }), EXPECTED);
  assert.equal(await app.output('main.js', [...LOADER, '--import', './copy/register.mjs']), EXPECTED);
  assert.equal(await app.output('main.js', LOADER, { NODE_OPTIONS: '--import ./copy/register.mjs' }), EXPECTED);
});

test('import.meta.resolve of a spec returns a URL that can be imported', async () => {
  const main = "console.log(Object.keys(await import(import.meta.resolve('./c.js?use=:warm'))).join());";
  assert.equal(await project({ ...FILES, 'main.js': main }).output(), 'orange,red,yellow');
});

test('CommonJS without specs behaves as it does without the loader', async () => {
  const app = project({
    'a.cjs': "exports.early = 1; exports.b = require('./b.cjs'); exports.late = 1;",
    'b.cjs': "module.exports = Object.keys(require('./a.cjs'));",
    'note.txt': 'text',
    'odd?use=1/m.cjs': 'module.exports = "odd";',
    'uses.cjs': `require.extensions['.txt'] = (module, file) => { module.exports = require('fs').readFileSync(file, 'utf8'); };
      const first = require('./a.cjs'); delete require.cache[require.resolve('./a.cjs')];
      exports.report = [require('./note.txt'), first === require('./a.cjs'), first.b, __filename in require.cache, require('./odd?use=1/m.cjs')];`,
    'main.js': "import { report } from './uses.cjs'; console.log(JSON.stringify(report));",
    'spec.js': "import { report } from './uses.cjs?use=:all'; console.log(JSON.stringify(report));",
  });
  const plain = await app.output('main.js', []);
  assert.equal(plain, '["text",false,["early"],true,"odd"]');
  assert.equal(await app.output('main.js'), plain);
  assert.equal(await app.output('spec.js'), plain);
});

test('no dependency is loaded until a spec needs it', async () => {
  const report = `import { createRequire } from 'node:module';
    const files = Object.keys(createRequire(import.meta.url).cache).join();
    console.log(['service', 'es-module-lexer', 'cjs-module-lexer', 'meriyah', 'oxc', 'semver', 'runtime'].filter((name) => files.includes(name)).join());`;
  // A hooks thread has a cache of its own, so the report is run by a hook there.
  const spy = `export async function resolve(specifier, context, next) {
    if (specifier === 'report') await import('./report.js');
    return next(specifier === 'report' ? 'node:os' : specifier, context); }`;
  const finish = inThread
    ? "await import('./report.js');"
    : "(await import('node:module')).register('./spy.js', import.meta.url); await import('report'); await new Promise((r) => setTimeout(r, 300));";
  const app = project({
    'plain.js': constants('a'),
    'report.js': report.replace('console.log(', "(await import('node:fs')).writeSync(1, 'loaded:' + "),
    'spy.js': spy,
    'none.js': `import './plain.js'; ${finish}`,
    'one.js': `import { a } from './plain.js?use'; ${finish}`,
  });
  assert.equal(await app.output('none.js'), 'loaded:');
  assert.equal(await app.output('one.js'), 'loaded:service,es-module-lexer');
});

const REQUIRES = {
  ...FILES,
  'package.json': { type: 'module', imports: { '#warm': './c.js?use=:warm' } },
  'a.cjs': "exports.a = () => 'a'; const b = require('./b.cjs?use=b&prefix=x_'); exports.both = () => b.x_b();",
  'b.cjs': "const a = require('./a.cjs?use=a,both'); exports.b = () => a.a() + typeof a.both;",
  'deep/main.cjs': `require('../log.js?use=log&with.level=cjs').log([
    Object.keys(require('#warm')), require('../old.cjs?use=a1(as=x)').x, require('../data.json?use').key,
    require('node:path?use=sep&case=constant').SEP, require('../a.cjs').both(), require('../c.js?use&lazy').red].join());`,
  'esm.cjs': "console.log(require('./filtered.js').names);",
  'filtered.js': "export { names } from './inner.js';",
  'inner.js': "import * as c from './c.js?use=red'; export const names = Object.keys(c).join();",
  'compiled/package.json': {},
  'compiled/lib.ts': "export const a: number = 1; export default 'own';",
  'compiled/main.ts': "import d, { x_a } from './lib?use=a,default&prefix=x_'; console.log(d, x_a);",
};

test('require() honours a spec where hooks run in-thread, and refuses it elsewhere', async () => {
  const app = project(REQUIRES);
  const runs = [
    ['deep/main.cjs', LOADER, 'main.cjs cjs orange,red,yellow,a1,key,/,afunction,red'],
    ['esm.cjs', LOADER, 'red'],
    ['compiled/main.ts', [...TSX, ...LOADER], 'own 1'],
  ];
  for (const [entry, flags, expected] of runs) {
    if (inThread) assert.equal(await app.output(entry, flags), expected);
    else assert.match(await app.failure(entry, flags), /ERR_IMPORTSPEC_UNSUPPORTED: .* Use import, or Node 22\.22\.3/);
  }
});

function coverageRows(report) {
  const rows = report.split('\n').map((line) => line.replace(/^\S+\s+/, '').replaceAll(' ', ''));
  return rows.filter((row) => /^(lib|uses|t\.test)\.[jt]s\|/.test(row) || row.includes('importspec:'));
}

for (const [type, flags] of [
  ['js', []],
  ['ts', TSX],
]) {
  test(`coverage of .${type} files shows each once, with the figures of a plain import`, async () => {
    const run = async (statement, loader) => {
      const app = project({
        [`lib.${type}`]: `export function used(x) {\n  return x\n    ? 1\n    : 2;\n}\nexport function unused() {\n  return 3;\n}\nexport const exportMenu = {\n  onImport: Math.max,\n};\n`,
        [`uses.${type}`]: `${statement}\nexport const run = () => used(true);\nexport function never() {\n  return 0;\n}\n`,
        [`t.test.${type}`]: `import { test } from 'node:test';\nimport { run } from './uses.${type}';\ntest('t', () => { run(); });\n`,
      });
      const { stdout, status } = await app.node([
        ...flags,
        ...loader,
        '--test',
        '--experimental-test-coverage',
        '--test-reporter=tap',
        `t.test.${type}`,
      ]);
      assert.equal(status, 0, stdout);
      return coverageRows(stdout);
    };
    const plain = await run(`import { used } from './lib.${type}';`, []);
    assert.ok(
      plain.some((row) => row.startsWith('lib.')),
      plain.join(),
    );
    assert.deepEqual(await run(`import { used } from './lib.${type}?use=:all';`, LOADER), plain);
    assert.deepEqual(await run(`import './lib.${type}?use&hook=false';`, LOADER), plain);
  });
}

test('a module that node:test has mocked is seen through a spec', async () => {
  const app = project({
    'dep.js': constants('a', 'b'),
    'dep.cjs': "exports.c = 'c';",
    'log.js': LOG,
    'node_modules/barrel/package.json': { type: 'module', sideEffects: false, main: 'index.js' },
    'node_modules/barrel/index.js': "export { d } from './d.js'; export { e } from './e.js';",
    'node_modules/barrel/d.js': constants('d'),
    'node_modules/barrel/e.js': constants('e'),
    'sut.js': `import { x_a } from './dep.js?use&prefix=x_'; import { c } from './dep.cjs?use'; import { d } from 'barrel?use';
      import { log } from './log.js?use'; import { hostname } from 'node:os?use'; export default [x_a, c, d, log, hostname].join();`,
    'main.js': `import { mock } from 'node:test';
      const before = (await import('./dep.js?use=a')).a;
      const mocks = [['./dep.js', 'a'], ['./dep.cjs', 'c'], ['barrel', 'd'], ['./log.js', 'log'], ['node:os', 'hostname']]
        .map(([specifier, name]) => mock.module(specifier, { namedExports: { [name]: 'mock' } }));
      console.log(before, (await import('./sut.js')).default, (await import('./dep.js?use=a')).a);
      mocks[0].restore();
      console.log((await import('./dep.js?use=a')).a);`,
  });
  const output = await app.output('main.js', ['--no-warnings', '--experimental-test-module-mocks', ...LOADER]);
  assert.equal(output, 'a mock,mock,mock,mock,mock mock\na');
});

test('a mock is selected from by the menu of its original, and leaves no trace once restored', async () => {
  const app = project({
    'c.js': COLOURS,
    'main.js': `import { mock } from 'node:test';
      const show = async (specifier) => console.log(Object.entries(await import(specifier)).join());
      const mocks = [mock.module('./c.js', { namedExports: { red: 'mock' } }), mock.module('node:os', { namedExports: { EOL: 'mock' } })];
      await show('./c.js?use=:warm');
      await show('node:os?use=/^E/,/^host/');
      for (const each of mocks) each.restore();
      await show('./c.js?use=:warm');
      console.log((await import('./c.js')).red);`,
  });
  const output = await app.output('main.js', ['--no-warnings', '--experimental-test-module-mocks', ...LOADER]);
  assert.equal(output, 'red,mock\nEOL,mock\norange,orange,red,red,yellow,yellow\nred');
});

test('a module that import-in-the-middle has patched is seen through a spec, in either order', async () => {
  const registrations = {
    'async.js': "(await import('node:module')).register('import-in-the-middle/hook.mjs', import.meta.url);",
    'some.js':
      "(await import('node:module')).register('import-in-the-middle/hook.mjs', import.meta.url, { data: { include: ['esm', 'cjs', 'barrel'] } });",
    ...(inThread && { 'sync.js': "(await import('import-in-the-middle/register-hooks.mjs')).register();" }),
  };
  const patch =
    "(await import('import-in-the-middle')).Hook(['esm', 'cjs', 'barrel'], (exports) => { exports.a = 'patched'; });";
  const app = project({
    ...Object.fromEntries(Object.entries(registrations).map(([name, code]) => [name, code + patch])),
    'log.js': LOG,
    'node_modules/esm/package.json': { name: 'esm', type: 'module', main: 'index.js' },
    'node_modules/esm/index.js': `${constants('a')} export const exportMenu = { tags: { t: ['a'] } };`,
    'node_modules/cjs/index.js': "exports.a = 'a';",
    'node_modules/barrel/package.json': { name: 'barrel', type: 'module', sideEffects: false, main: 'index.js' },
    'node_modules/barrel/index.js': "export { a } from './a.js';",
    'node_modules/barrel/a.js': constants('a'),
    'again.js': "export * from 'esm?use=:t&prefix=again_'; export { a as b } from 'cjs?use';",
    'main.js': `import { x_a } from 'esm?use=:t&prefix=x_'; import { a } from 'cjs?use'; import * as barrel from 'barrel?use=a';
      import { log } from './log.js?use'; import * as again from './again.js'; import * as lazy from 'esm?use&lazy';
      log([x_a, a, barrel.a, lazy.a, Object.entries(again)].join());`,
  });
  const expected = 'main.js info patched,patched,patched,patched,again_a,patched,b,patched';
  for (const name of Object.keys(registrations)) {
    const other = ['--import', `./${name}`];
    assert.equal(await app.output('main.js', ['--no-warnings', ...other, ...LOADER]), expected, name);
    assert.equal(await app.output('main.js', ['--no-warnings', ...LOADER, ...other]), expected, name);
  }
});

test('node --watch restarts for a menu that made a spec fail, and for a skipped barrel', async () => {
  const menu = (tag) => `${constants('a')} export const exportMenu = { tags: { ${tag}: ['a'] } };`;
  const app = project({
    'menu/m.js': menu('old'),
    'lib/index.js': "export { one as x } from './values.js';",
    'lib/values.js': constants('one', 'two'),
    'main.js': "import './menu/m.js?use=:t'; import { x } from './lib/index.js?use&direct'; console.log('got', a, x);",
  });
  const { child, result, done } = start(process.execPath, [...LOADER, '--watch', 'main.js'], { cwd: app.dir });
  // The edit is repeated, because the watcher may not have taken up the file yet.
  const editUntil = (files, text) => {
    let tries = 0;
    return until(
      () => result.stdout.includes(text) || (tries++ % 60 === 5 && void app.write(files)),
      () => JSON.stringify(result),
    );
  };
  try {
    await until(
      () => result.stderr.includes('UNKNOWN_TAG'),
      () => JSON.stringify(result),
    );
    await editUntil({ 'menu/m.js': menu('t') }, 'got a one');
    await editUntil({ 'lib/index.js': "export { two as x } from './values.js';" }, 'got a two');
    assert.match(result.stdout, /got a one[^]*got a two/);
  } finally {
    child.kill();
    await done;
  }
});
