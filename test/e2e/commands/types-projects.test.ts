// Typos, collisions, and projects that refer to each other. The projects are in test/cases/types.json.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { root, test } from '../../support/harness.js';
import { project } from '../../support/project.js';
import { assertTypeErrors, COMPILERS, EACH_COMPILER } from '../../support/tsc.js';

const CASES = JSON.parse(readFileSync(join(root, 'test/cases/types.json'), 'utf8'));
const tsc = (app, version, ...args) =>
  app.node([join(root, 'node_modules', COMPILERS[version], 'bin/tsc'), ...args, '--pretty', 'false']);
const errorsOf = ({ stdout }) =>
  [...stdout.matchAll(/^(.*?)\((\d+),\d+\): error (TS\d+)/gm)].map(([, file, line, code]) => `${file}:${line} ${code}`);

async function typed(app, ...args) {
  const { stdout, stderr, status } = await app.cli('types', ...args);
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

const TYPOS = `import { debounse } from 'lodash?use'; // wrong
import { throtle } from 'lodash?use=throtle'; // wrong
import { _chunck } from 'lodash?use=chunck,chunk&prefix=_'; // wrong
import { _chunk } from 'lodash?use=chunck,chunk&prefix=_';
import type { DebounceSetings } from 'lodash?use=debounce'; // wrong
import { debounce, type DebounceSettings } from 'lodash?use=debounce';
import { readFil } from 'node:fs?use'; // wrong
import { addDay } from 'date-fns?use'; // wrong
import { tow } from './m.js?use'; // wrong
import nothing from './m.js?use'; // wrong
import { two, type Shape } from './m.js?use';
import none from './m.js?use=two'; // wrong
import type { Shap } from './m.js?use=two'; // wrong
import * as listed from './m.js?use=two';
import { tow as lazily } from './m.js?use&lazy'; // wrong
import { nxt } from './m.js?use&new=Counter'; // wrong
import counter, { next } from './m.js?use&new=Counter';
import { ad } from './m.js?use&object=seen'; // wrong
import { s_has, s_hass } from './m.js?use=has,hass&prefix=s_&object=seen'; // wrong
import { rendr } from 'markdown-it?use&new'; // wrong
import { mad } from './menu.js?use'; // wrong
import { made } from './menu.js?use';
import { prot } from './data.json?use'; // wrong
import { hlaf } from './old.cjs?use'; // wrong
import 'lodash?use=nooop,noop';
import * as fs from 'node:fs?use';
nooop(); // wrong
noop();
type IsAny<T> = 0 extends 1 & T ? true : false;
const types: IsAny<typeof _chunk | typeof debounce | DebounceSettings | typeof two | Shape | listed.Shape | typeof counter
  | typeof next | typeof s_has | typeof made | typeof noop | fs.PathLike | typeof fs.readFileSync> = false;
`;

for (const [version, compiler, testWith] of EACH_COMPILER) {
  testWith(
    `a misspelt name is an error at its import under skipLibCheck, and no name is any, on TypeScript ${version}`,
    async () => {
      const app = project({
        'tsconfig.json': {
          compilerOptions: { strict: true, module: 'nodenext', types: ['node'], allowJs: true, skipLibCheck: true },
        },
        'm.ts':
          'export const two = 2, seen = new Set<string>(); export interface Shape {} export class Counter { next(): number { return 1; } }',
        'menu.ts': 'export const exportMenu = { generate: { made: () => 1 } };',
        'data.json': { port: 1 },
        'old.cjs': 'exports.half = 1;',
        'main.ts': TYPOS,
      });
      await app.cli('types');
      await assertTypeErrors(app, compiler, ['main.ts']);
    },
  );

  testWith(`types that a plain import gives are given on TypeScript ${version}`, async () => {
    for (const name of ['commonjs-namespace-loses-types', 'dts-target', 'reexported-type-not-exported']) {
      const app = project(CASES[name]);
      await typed(app);
      await assertTypeErrors(app, compiler);
      assert.equal((await app.cli('check')).status, 0, name);
    }
  });

  testWith(`what a plain import is refused for is refused on TypeScript ${version}`, async () => {
    const typo = project(CASES['cjs-name-typo-silent-any']);
    await typed(typo);
    assert.match(errorsOf(await tsc(typo, version, '--noEmit')).join(), /^src\/a\.ts:1 TS\d+$/);
    const app = project(CASES['untyped-package-silent-any']);
    assert.match(await typed(app), /^src\/a\.ts:1:19: warning IMPORTSPEC_UNTYPED/);
    assert.deepEqual(errorsOf(await tsc(app, version, '--noEmit')), ['src/a.ts:1 TS2307', 'src/b.ts:1 TS7016']);
    for (const declaration of ["declare module 'plain';", "declare module 'plain' { export function f(): string; }"]) {
      app.write({ 'src/plain.d.ts': declaration });
      await typed(app);
      await assertTypeErrors(app, compiler);
    }
  });

  testWith(`a specifier that another package has too never gives a wrong type on TypeScript ${version}`, async () => {
    const ways = {
      'references-collision': () => {},
      'workspace-collision': (app) => symlinkSync(app.path('lib'), app.path('app/node_modules/lib'), 'junction'),
      'installed-dts-wrong-type': (app) => {
        for (const part of ['package.json', 'dist'])
          cpSync(app.path(`lib/${part}`), app.path(`app/node_modules/lib/${part}`), { recursive: true });
      },
    };
    for (const [name, install] of Object.entries(ways)) {
      const app = project(CASES[name]);
      await typed(app, '-p', 'lib');
      assert.deepEqual(errorsOf(await tsc(app, version, '-b', 'lib')), []);
      mkdirSync(app.path('app/node_modules'));
      install(app);
      const said = await typed(app, '-p', 'app');
      assert.match(said, /^app\/src\/main\.ts:2:22: warning IMPORTSPEC_SHARED_SPECIFIER/m, name);
      const before = app.read('lib/dist/index.d.ts');
      for (const flags of [[], ['--fix']]) {
        await typed(app, '-p', 'app', ...flags);
        assert.match(
          errorsOf(await tsc(app, version, '-b', 'app')).join(),
          /^app\/src\/main\.ts:3 TS23(?:22|39)$/,
          name,
        );
      }
      assert.doesNotMatch(await typed(app, '-p', 'app'), /SHARED/);
      assert.equal(app.read('lib/dist/index.d.ts'), before);
    }
  });
}

test('a file that only a spec leads to is still compiled', async () => {
  for (const version of Object.keys(COMPILERS)) {
    const compilerOptions = { module: 'nodenext', types: [], allowJs: true, rootDir: '.', outDir: 'dist' };
    const app = project({
      'tsconfig.json': { compilerOptions, files: ['importspec-env.d.ts', 'main.ts'] },
      'main.ts': "import { a } from './a.js?use'; import { b } from './b.js?use=b'; export const sum: number = a + b;",
      'a.ts': "export { a } from './deep.js';",
      'deep.ts': 'export const a = 1;',
      'b.js': 'export const b = 2;',
    });
    await typed(app);
    assert.deepEqual(errorsOf(await tsc(app, version)), []);
    assert.deepEqual(readdirSync(app.path('dist')), ['a.js', 'b.js', 'deep.js', 'main.js'], version);
  }
});

test('--fix ends collisions with specifiers that mean the same, and changes no other byte', async () => {
  for (const name of ['same-text-two-folders', 'collision-hint-collides']) {
    const app = project(CASES[name]);
    const user = (path) => `\ufeff// caf\u00e9 './util.js?use'\r\nexport { v } from '${path}util.js?use';\r\n`;
    if (name.startsWith('collision'))
      app.write({ 'src/a/lib/x.ts': user('../lib/'), 'src/b/lib/x.ts': user('../lib/') });
    app.write({
      'src/main.ts':
        "import { v } from './a/lib/x.js'; import { v as w } from './b/lib/x.js'; const both: [1, 2] = [v, w]; export default both;",
    });
    const { stdout, status } = await app.cli('types');
    assert.equal(status, 1);
    assert.match(stdout, /COLLISION.*--fix/);
    assert.match(await typed(app, '--fix'), /1 rewritten, 0 errors/);
    if (name.startsWith('collision')) assert.equal(app.read('src/b/lib/x.ts'), user('../../b/lib/'));
    assert.deepEqual(errorsOf(await tsc(app, 7)), []);
    app.write({ 'run.js': "console.log((await import('./dist/main.js')).default.join());" });
    assert.equal(await app.output('run.js'), '1,2');
    assert.match(await typed(app, '--fix'), /is up to date.* 0 rewritten/);
  }
});

test('each project of a solution has its own declarations', async () => {
  const app = project(CASES['solution-tsconfig']);
  assert.match(await typed(app), /importspec-env\.node\.d\.ts\. Add it to "include"/);
  assert.match(app.read('src/importspec-env.d.ts'), /a\.ts\?use/);
  assert.doesNotMatch(app.read('importspec-env.node.d.ts'), /a\.ts\?use/);
  assert.match(await typed(app, '-p', 'tsconfig.node.json'), /is up to date/);
  assert.deepEqual(errorsOf(await tsc(app, 7, '-p', 'tsconfig.app.json')), []);
  assert.match((await app.cli('check')).stdout, /^5 files, 0 cycles, 0 errors/);
  assert.equal((await app.cli('types', '--out', 'x.d.ts')).status, 2);
  assert.ok(!existsSync(app.path('importspec-env.d.ts')));
});

test('a referenced package that is not built yet is found by its sources, and paths by the project of the file', async () => {
  const options = { module: 'nodenext', composite: true, rootDir: 'src', outDir: 'dist' };
  const app = project({
    'tsconfig.json': { files: [], references: [{ path: 'app/tsconfig.app.json' }] },
    'app/tsconfig.app.json': {
      compilerOptions: { ...options, paths: { '@/*': ['./src/*'] } },
      references: [{ path: '../a' }, { path: '../b' }],
    },
    'app/src/main.ts':
      "import { a } from 'a?use'; import { b, nope } from 'b?use'; import { c } from '@/c?use'; a + b + c + nope;",
    'app/src/c.ts': 'export const c = 1;',
    'a/package.json': { name: 'a', type: 'module', exports: './dist/index.js' },
    'b/package.json': { name: 'b', type: 'module', main: 'dist/index.js' },
    ...Object.fromEntries(
      ['a', 'b'].flatMap((name) => [
        [`${name}/tsconfig.json`, { compilerOptions: options }],
        [`${name}/src/index.ts`, `export const ${name} = 1;`],
      ]),
    ),
  });
  mkdirSync(app.path('node_modules'));
  for (const name of ['a', 'b']) symlinkSync(app.path(name), app.path(`node_modules/${name}`), 'junction');
  assert.match(
    (await app.cli('check')).stdout,
    /^app\/src\/main\.ts:1:52: error ERR_IMPORTSPEC_NOT_EXPORTED: "nope".*\n4 files, 0 cycles, 1 error,/,
  );
});

test('it warns of output that needs importspec build, and the built output is right', async () => {
  const app = project(CASES['declaration-emit-any']);
  assert.match(await typed(app, '-p', 'lib'), /IMPORTSPEC_DECLARATIONS.*importspec build/);
  await tsc(app, 7, '-p', 'lib');
  assert.equal((await app.cli('build', 'lib/dist', '--in-place')).status, 0);
  assert.deepEqual(errorsOf(await tsc(app, 7, '-p', 'app', '--noEmit')), ['app/src/main.ts:2 TS2322']);

  const renamed = project(CASES['rewrite-extensions']);
  await typed(renamed);
  await tsc(renamed, 7);
  assert.equal(await renamed.output('dist/b.js'), '1');
  await renamed.cli('build', 'dist', '--in-place');
  assert.equal(await renamed.output('dist/b.js', []), '1');
});

const BUNDLED = {
  strict: true,
  module: 'esnext',
  moduleResolution: 'bundler',
  noEmit: true,
  types: [],
  skipLibCheck: true,
};

test("Vite's templates get their declarations where TypeScript sees them, and no empty file", async () => {
  const sources = {
    'src/a.ts': 'export const a = 1;',
    'src/main.ts': "import { a } from './a.js?use';\na.trim();",
    'vite.config.ts': 'export {};',
  };
  const config = (...include) => ({ compilerOptions: BUNDLED, include });
  const references = [{ path: './tsconfig.app.json' }, { path: './tsconfig.node.json' }];
  const solution = {
    'tsconfig.json': { files: [], references },
    'tsconfig.app.json': config('src'),
    'tsconfig.node.json': config('vite.config.ts'),
  };
  for (const configs of [{ 'tsconfig.json': config('src') }, solution]) {
    const app = project({ ...sources, ...configs });
    assert.doesNotMatch(await typed(app), /NOT_INCLUDED/);
    assert.deepEqual(
      readdirSync(app.dir, { recursive: true }).filter((name) => name.includes('-env')),
      ['src/importspec-env.d.ts'],
    );
    assert.match((await tsc(app, 7, '-b')).stdout, /^src\/main\.ts\(2,3\): error TS2339[^\n]*\n$/);
    await typed(app, '--check');
  }
});

test('workspace packages that export their sources get true types, after a warning and --fix', async () => {
  const member = (name, value) => ({
    [`packages/${name}/package.json`]: { type: 'module', exports: './index.ts' },
    [`packages/${name}/util.ts`]: `export const id = ${value}, ${name}Bare = true;`,
    [`packages/${name}/index.ts`]: `import { id } from './util.js?use'; import './util.js?use=${name}Bare'; export const ${name} = ${name}Bare && id;`,
  });
  const app = project({
    ...member('one', '1'),
    ...member('two', "'2'"),
    'packages/app/package.json': { type: 'module' },
    'packages/app/tsconfig.json': { compilerOptions: BUNDLED },
    'packages/app/main.ts':
      "import { one } from 'one'; import { two } from 'two'; export const both: [number, string] = [one, two];",
  });
  mkdirSync(app.path('node_modules'));
  for (const name of ['one', 'two'])
    symlinkSync(app.path(`packages/${name}`), app.path(`node_modules/${name}`), 'junction');
  assert.match(
    await typed(app, '-p', 'packages/app'),
    /packages\/two\/index\.ts:1:20: warning IMPORTSPEC_SHARED_SPECIFIER/,
  );
  assert.match(await typed(app, '-p', 'packages/app', '--fix'), /1 rewritten, 0 errors, 0 warnings/);
  assert.deepEqual(errorsOf(await tsc(app, 7, '-p', 'packages/app')), []);
});
