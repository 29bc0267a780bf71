import assert from 'node:assert/strict';
import { barrelProgram, compareRuns, randomBarrels } from '../../support/barrels.js';
import { testCases } from '../../support/cases.js';
import { test } from '../../support/harness.js';
import { LOADER, project, TSX } from '../../support/project.js';

const leaf = (name, more = '') => `${more} console.log('${name}'); export const ${name} = '${name}';`;

const LIBRARY = {
  'package.json': { name: 'lib', type: 'module', main: 'index.js', sideEffects: false },
  'index.js': "export { a } from './a.js'; export * from './b.js'; export { c } from './c.js';",
  'a.js': leaf('a'),
  'b.js': leaf('b'),
  'c.js': leaf('c'),
};

/** Runs a program against a variant of the library, and gives the files that ran and the verdict on the barrel. */
async function run(changes, statement = "import { a } from 'lib?use';", { flags = LOADER, extra = {} } = {}) {
  const files = Object.entries({ ...LIBRARY, ...changes }).map(([name, text]) => [`node_modules/lib/${name}`, text]);
  const app = project({ ...Object.fromEntries(files), ...extra, 'main.js': statement });
  const { stdout, stderr, status } = await app.node([...flags, 'main.js'], { NODE_DEBUG: 'importspec' });
  assert.equal(status, 0, stderr);
  return `${stdout.trim().split('\n').join()}; ${/; barrel (.*)/.exec(stderr)?.[1].replaceAll(app.url('node_modules/'), '')}`;
}

const manifest = (fields) => ({ 'package.json': { ...LIBRARY['package.json'], ...fields } });
const SKIPPED = 'skipped: sideEffects clears every file that is left out';

test('a spec goes straight to the files that define its names, in the order of the barrel', async () => {
  assert.equal(await run({}), `a; ${SKIPPED}`);
  assert.equal(await run({}, "import { c, b } from 'lib?use';"), `b,c; ${SKIPPED}`);
  assert.equal(await run({}, "await import('lib?use=/[ab]/,!a&prefix=x');"), `b; ${SKIPPED}`);
  assert.equal(await run(manifest({ sideEffects: ['./a.js', '*.css'] })), `a; ${SKIPPED}`);
  assert.equal(
    await run(manifest({ sideEffects: undefined }), "import { a } from 'lib?use&direct';"),
    'a; skipped: the spec says direct',
  );
});

test('barrels behind barrels, namespaces, JSON attributes and set-up imports', async () => {
  const changes = {
    'index.js': `export { default as data } from './data.json' with { type: 'json' }; export * from './inner.js';
      import './setup.js'; export * as ns from './b.js'; export { old } from './old.cjs';`,
    'inner.js': "import { a as x } from './a.js'; export { x as renamed }; export { c } from './c.js';",
    'setup.js': "console.log('setup');",
    'old.cjs': "exports.old = 'old';",
    'data.json': { n: 1 },
  };
  const statement = "import { data, renamed, ns, old } from 'lib?use'; console.log(data.n, renamed, ns.b, old);";
  assert.equal(await run(changes, statement), `a,setup,b,1 a b old; ${SKIPPED}`);
});

test('each reason to keep a barrel', async () => {
  const kept = async (changes, expected, statement) => assert.equal(await run(changes, statement), expected);
  const direct = "import { a } from 'lib?use&direct';";
  await kept({}, 'a,b,c; kept: the spec says direct=false', "import { a } from 'lib?use&direct=false';");
  await kept(
    manifest({ sideEffects: undefined }),
    'a,b,c; kept: its package has no sideEffects field that clears its files',
  );
  await kept(
    manifest({ sideEffects: ['c.js'] }),
    'a,b,c; kept: no sideEffects field clears lib/c.js, which would be left out',
  );
  await kept(
    { ...manifest({ sideEffects: ['./deep/**'] }), 'c.js': leaf('c', "import './deep/d.js';"), 'deep/d.js': leaf('d') },
    'a,b,d,c; kept: no sideEffects field clears lib/deep/d.js, which would be left out',
  );
  await kept(
    {
      ...manifest({ dependencies: { shim: '1' } }),
      'c.js': leaf('c', "import 'shim';"),
      '../shim/index.js': "console.log('shim');",
    },
    'a,b,shim,c; kept: no sideEffects field clears shim/index.js, which would be left out',
  );
  await kept(
    { 'index.js': `${LIBRARY['index.js']} console.log('own');` },
    'a,b,c,own; kept: it has statements of its own',
    direct,
  );
  await kept(
    { 'index.js': LIBRARY['index.js'].replace('c.js', 'c.js?use') },
    'a,b,c; kept: it has specs of its own',
    direct,
  );
  // Entered at a.js, both of these would stop at a binding that is not initialised.
  await kept(
    { 'a.js': leaf('a', "import './index.js';"), 'c.js': leaf('c', "import { a } from './a.js'; a.length;") },
    'a,b,c; kept: lib/a.js imports it',
    direct,
  );
  await kept(
    {
      'index.js': "export * from './b.js'; export * from './a.js';",
      'a.js': leaf('a', "import './b.js';"),
      'b.js': leaf('b', "import { a } from './a.js'; a.length;"),
    },
    'a,b; kept: the needed files form a cycle through lib/a.js',
    direct,
  );
});

test('a cycle among the needed files is entered as the barrel enters it', async () => {
  const changes = {
    'index.js': "export * from './c.js'; export * from './a.js'; export * from './d.js';",
    'a.js': leaf('a', "import './b.js';"),
    'b.js': leaf('b', "import { a } from './a.js'; a.length;"),
    'c.js': leaf('c', "import './b.js';"),
    'd.js': leaf('d'),
  };
  assert.equal(await run(changes), `a,b; ${SKIPPED}`);
});

test('random barrels: the files that run keep their order, and every file that is not cleared runs', async () => {
  const libraries = randomBarrels(5, 150);
  const app = project(Object.assign({}, ...libraries.map(({ files }) => files)));
  const ran = async (spec, flags) => {
    app.write(barrelProgram(libraries, spec));
    return JSON.parse(await app.output('main.js', flags));
  };
  compareRuns(libraries, await ran('', []), await ran('?use', LOADER));
});

test('a barrel that another loader replaces is kept', async () => {
  const statement = "import { a } from 'lib?use'; console.log(a);";
  const patch = `(await import('node:module')).register('import-in-the-middle/hook.mjs', import.meta.url, { data: { include: ['lib'] } });
    (await import('import-in-the-middle')).Hook(['lib'], (exports) => { exports.a = 'patched'; });`;
  const wrapped = await run({}, statement, {
    flags: ['--no-warnings', ...LOADER, '--import', './patch.js'],
    extra: { 'patch.js': patch },
  });
  assert.equal(wrapped, 'a,b,c,patched; kept: another loader has replaced it');

  const mocked = `(await import('node:test')).mock.module('lib', { namedExports: { a: 'mocked' } }); await import('./sut.js');`;
  const late = await run({}, mocked, {
    flags: ['--no-warnings', '--experimental-test-module-mocks', ...LOADER],
    extra: { 'sut.js': statement },
  });
  assert.equal(late, 'mocked; kept: another loader has replaced it');
});

test('a large barrel of stars still finds an ambiguous name', async () => {
  const names = Array.from({ length: 12 }, (_, i) => `n${i}`);
  const files = Object.fromEntries(names.map((name) => [`${name}.js`, `export const ${name} = 1;`]));
  await project({
    ...files,
    'twin.js': 'export const \\u006e3 = 2;',
    'nested.js': "export * from './far.js';",
    'far.js': 'export const n4 = 2, far = 3;',
    'index.js': [...Object.keys(files), 'twin.js', 'nested.js'].map((file) => `export * from './${file}';`).join('\n'),
  }).expect({
    './index.js?use=n1,far&direct': { n1: 1, far: 3 },
    './index.js?use=n3&direct': ['NOT_EXPORTED', /Two of its/],
    './index.js?use=n4&direct': ['NOT_EXPORTED', /Two of its/],
  });
});

test("a project's own TypeScript barrel is skipped under tsx", async () => {
  const extra = {
    'package.json': { type: 'module', sideEffects: false },
    'src/index.ts': "export * from './x.js'; export * from './y'; export type { T } from './types';",
    'src/x.ts': leaf('x'),
    'src/y.ts': leaf('y'),
  };
  assert.equal(
    await run({}, "import { y } from './src/index.ts?use';", { flags: [...TSX, ...LOADER], extra }),
    `y; ${SKIPPED}`,
  );
});

for (const name of ['lodash-es', 'date-fns', 'ramda', 'es-toolkit']) {
  test(`every export of ${name} is identical with the barrel skipped`, async () => {
    const plain = project({ 'main.js': `console.log(JSON.stringify(Object.keys(await import('${name}'))));` });
    const names = JSON.parse(await plain.output('main.js', []));
    const main = `const names = ${JSON.stringify(names)}, direct = [];
      for (const name of names) direct.push((await import('${name}?use=' + name + '(as=value)')).value);
      const barrel = await import('${name}');
      console.log(JSON.stringify(names.filter((name, i) => !Object.is(direct[i], barrel[name]))));`;
    const { stdout, stderr } = await project({ 'main.js': main }).node([...LOADER, 'main.js'], {
      NODE_DEBUG: 'importspec',
    });
    assert.equal(stdout, '[]\n', stderr.slice(-2000));
    assert.ok(names.length > 100);
    assert.deepEqual(
      stderr
        .trimEnd()
        .split('\n')
        .filter((line) => !line.endsWith(SKIPPED) && !(name === 'lodash-es' && line.includes('known to need it'))),
      [],
    );
  });
}

testCases('barrels');

test('a bare import of a barrel whose names are all re-exported anyway is left out with it', async () => {
  const leaf = (name) => `console.log('${name} ran'); export const ${name} = 1;`;
  const app = project({
    'package.json': { type: 'module', sideEffects: false },
    'a.js': leaf('a'),
    'b.js': leaf('b'),
    'inner.js': "export { a } from './a.js'; export { b } from './b.js';",
    'index.js': "import './inner.js'; export { a } from './a.js'; export { b } from './b.js';",
    'main.js': "import { a } from './index.js?use'; a;",
  });
  assert.equal(await app.output(), 'a ran');
});
