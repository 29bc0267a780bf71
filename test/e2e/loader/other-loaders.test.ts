import assert from 'node:assert/strict';
import { join } from 'node:path';
import { withoutStacks } from '../../support/beside.js';
import { testCases } from '../../support/cases.js';
import { COLOURS, LOG, EVERY_KIND as FILES, EVERY_KIND_OUTPUT as EXPECTED } from '../../support/fixtures.js';
import { inThread, lacking, root, test } from '../../support/harness.js';
import { constants, LOADER, project, TSX } from '../../support/project.js';

testCases('other-loaders');

test('it works after tsx, before tsx, and by NODE_OPTIONS under the tsx command', async () => {
  const app = project({ ...FILES, 'main.ts': `${FILES['main.js']}\nimport type { T } from './nope';` });
  const expected = EXPECTED.replace('.js', '.ts');
  assert.equal(await app.output('main.ts', [...TSX, ...LOADER]), expected);
  assert.equal(await app.output('main.ts', [...LOADER, ...TSX]), expected);
  const command = join(root, 'node_modules/tsx/dist/cli.mjs');
  assert.equal(await app.output([command, 'main.ts'], [], { NODE_OPTIONS: LOADER.join(' ') }), expected);
});

test('it stays ahead of a loader that the program registers', async () => {
  const app = project({
    ...FILES,
    'builtin.js': "export * from 'path?use=sep';",
    'late.js': `import { register } from 'tsx/esm/api'; register();
      for (const name of ['./main.js', './builtin.js', './c.js' + '?use=red']) console.log(Object.keys(await import(name)).join());`,
  });
  assert.equal(await app.output('late.js'), `${EXPECTED}\n\nsep\nred`);
});

const MOCKED = {
  'dep.js': constants('a', 'b'),
  'c.js': COLOURS,
  'old.cjs': "exports.c = 'c';",
  'node_modules/barrel/package.json': { type: 'module', sideEffects: false, main: 'index.js' },
  'node_modules/barrel/index.js': "export { d } from './d.js'; export { e } from './e.js';",
  'node_modules/barrel/d.js': constants('d'),
  'node_modules/barrel/e.js': constants('e'),
  'sut.js': `import { a } from './dep.js?use'; import { x_a } from './dep.js?use=a&prefix=x_'; import * as ns from './dep.js?use=/a/&suffix=_';
    import { RED } from './c.js?use=:warm&case=constant'; import { y_c } from './old.cjs?use=c&prefix=y_'; import { d } from 'barrel?use';
    import { HOSTNAME } from 'node:os?use=hostname&case=constant';
    export const seen = [a, x_a, ns.a_, RED, y_c, d, typeof HOSTNAME].join();`,
};
const MOCKS = `{ './dep.js': { a: 'A' }, './c.js': { red: 'R' }, './old.cjs': { c: 'C' }, barrel: { d: 'D' }, 'node:os': { hostname: 'H' } }`;
const MOCKERS = {
  esmock: `import esmock from 'esmock'; const { seen } = await esmock('./sut.js', ${MOCKS});`,
  'esmock.strict': `import esmock from 'esmock'; const { seen } = await esmock.strict('./sut.js', ${MOCKS});`,
  quibble: `import quibble from 'quibble'; for (const [name, mock] of Object.entries(${MOCKS})) await quibble.esm(name, mock);
    const { seen } = await import('./sut.js'); quibble.reset();`,
  'node:test': `import { mock } from 'node:test'; const made = Object.entries(${MOCKS}).map(([name, namedExports]) => mock.module(name, { namedExports }));
    const { seen } = await import('./sut.js'); for (const each of made) each.restore();`,
};

for (const [name, mocking] of Object.entries(MOCKERS)) {
  test(
    `mocks by ${name} are seen through plain and renaming specs, and only while they last`,
    { skip: name !== 'node:test' && withoutStacks },
    async () => {
      const main = `${mocking} console.log(seen); console.log((await import('./sut.js?again')).seen);`;
      const flags = ['--no-warnings', ...(name === 'node:test' ? ['--experimental-test-module-mocks'] : []), ...LOADER];
      const output = await project({ ...MOCKED, 'main.js': main }).output('main.js', flags);
      assert.equal(output, 'A,A,A,R,C,D,string\na,a,a,red,c,d,function');
    },
  );
}

for (const [other, needs] of [['./async.js'], ['./sync.js', 'in-thread hooks']]) {
  test(
    `a loader that resolves one path differently for each importer is asked for each (${other})`,
    { skip: lacking(needs) },
    async () => {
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
      assert.equal(await app.output('main.js', ['--no-warnings', '--import', other, ...LOADER]), 'a b');
      assert.equal(await app.output('main.js', ['--no-warnings', ...LOADER, '--import', other]), 'a b');
    },
  );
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

const besideHooks = (hooks, main) =>
  project({
    'hooks.js': hooks,
    'other.js': "(await import('node:module')).register('./hooks.js', import.meta.url);",
    'step.js': constants('a'),
    'main.js': main,
  }).node(['--no-warnings', ...LOADER, '--import', './other.js', 'main.js']);
const withoutHooksThread = inThread && "importspec's hooks run in the program's thread";

// The hang itself is a race inside Node, so this looks for the state that it needs.
test(
  'the hooks thread does not run dry right after work, where Node can hang',
  { skip: withoutHooksThread },
  async () => {
    const hooks = `import { writeSync } from 'node:fs';
    let last = -Infinity;
    process.on('beforeExit', () => performance.now() - last < 500 && writeSync(1, 'dry '));
    export const resolve = (specifier, context, next) => {
      if (specifier.includes('step')) last = performance.now();
      return next(specifier, context);
    };`;
    const main = `for (const prefix of ['x_', 'y_']) {
      console.log(Object.keys(await import('./step.js?use&prefix=' + prefix)).join());
      await new Promise((resolve) => setTimeout(resolve, 50));
    }`;
    assert.deepEqual(await besideHooks(hooks, main), { status: 0, stdout: 'x_a\ny_a\n', stderr: '' });
  },
);

test('a hook that never answers still ends the program', { skip: withoutHooksThread }, async () => {
  const hooks = "export const load = (url, context, next) => url.includes('step') ? new Promise(() => {}) : next(url);";
  assert.equal((await besideHooks(hooks, "await import('./step.js?use');")).status, 13);
});
