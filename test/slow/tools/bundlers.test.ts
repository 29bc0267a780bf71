// What each bundler does beside running programs: errors, aliases, source maps, caches and watch mode.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { LOG } from '../../support/fixtures.js';
import { NODE } from '../../support/harness.js';
import { start, startService, until } from '../../support/processes.js';
import { constants, project } from '../../support/project.js';
import { bundle, BUNDLERS, inTools, toolProject, TOOLS } from '../../support/tools.js';
import { assertTypeErrors, COMPILERS } from '../../support/tsc.js';

const menu = (name) =>
  `${constants('red', 'blue')}export const exportMenu = { tags: { mine: ['${name}'] }, generate: { made: () => '${name}' } };`;
const ran = (app, flags = []) => app.output('out/main.mjs', flags);

const ALIAS = {
  'Vite build': (path) => ({
    resolve: { alias: { '@lib': path } },
    ssr: { noExternal: true, resolve: { conditions: ['mine'] } },
  }),
  Rolldown: (path) => ({ resolve: { alias: { '@lib': path }, conditionNames: ['mine', 'import'] } }),
  esbuild: () => ({ alias: { '@lib': './lib' }, conditions: ['mine'] }),
  webpack: (path) => ({ resolve: { alias: { '@lib': path }, conditionNames: ['mine', '...'] } }),
  Rspack: (path) => ({ resolve: { alias: { '@lib': path }, conditionNames: ['mine', '...'] } }),
};

for (const bundler of BUNDLERS) {
  test(`${bundler} reports a bad spec with its code, file, line and column`, async () => {
    const app = project({
      'c.js': menu('red'),
      'main.js': "import './a.js';",
      'a.js': "\n\n  import { rde } from './c.js?use'; rde;",
    });
    const { error, at } = await bundle(bundler, app);
    assert.match(error, /ERR_IMPORTSPEC_NOT_EXPORTED: "rde" is not offered/);
    // The tools that have a place of their own count columns from 0.
    assert.match(at ?? error, at ? /a\.js:3:22$/ : /a\.js:3:23/);
    app.write({ 'a.js': 'await import(`./${process.argv[2]}.js?use`);' });
    assert.match((await bundle(bundler, app)).error, /ERR_IMPORTSPEC_UNSUPPORTED/);
    app.write({
      'a.js': "import * as m from './b.js?use&lazy'; m.b;",
      'b.js': "import './waits.js'; export const b = 1;",
      'waits.js': 'await 0;',
    });
    assert.match((await bundle(bundler, app)).error, /ERR_IMPORTSPEC_LAZY: .*waits\.js has top-level await/);
  });

  test(`${bundler} loads the compiler for a spec, and not for a menu of plain names`, async () => {
    const app = project({
      'c.js': `${constants('red')}export const exportMenu = { tags: { warm: ['red'] } };`,
      'spy.cjs': "process.on('exit', () => console.log(Object.keys(require.cache).join()));",
    });
    app.write({ 'jobs.json': [{ dir: app.dir, entry: 'main.js', out: app.path('out'), more: {} }] });
    const loadsCompiler = async (specifier) => {
      app.write({ 'main.js': `import { red } from '${specifier}'; console.log(red);` });
      const loaded = await app.output([join(TOOLS, 'bundle.mjs'), bundler, 'jobs.json'], ['--require', './spy.cjs']);
      assert.equal(await ran(app), 'red');
      return /dist[\\/]plugins\.cjs/.test(loaded);
    };
    assert.equal(await loadsCompiler('./c.js'), false);
    assert.equal(await loadsCompiler('./c.js?use=:warm'), true);
  });

  test(`${bundler} keeps onImport under sideEffects: false, serves require(), and leaves no path of this machine`, async () => {
    const app = project({
      'package.json': { type: 'module', sideEffects: false },
      'log.js': LOG,
      'told.js': 'export const a = 1, exportMenu = { onImport: ({ importer }) => console.log(importer) };',
      'src/old.cjs': "module.exports = require('./plain.cjs?use=b(as=c)').c;",
      'src/plain.cjs': 'exports.b = 2;',
      'src/main.js':
        "import { a } from '../told.js?use'; import { log } from '../log.js?use'; import c from './old.cjs'; import * as late from 'lodash?use=noop&lazy'; log(a + c + typeof late.noop);",
    });
    const { error, warnings } = await bundle(bundler, app, 'src/main.js');
    assert.equal(error, undefined);
    assert.equal(warnings.length, bundler === 'Rollup' ? 1 : 0, warnings.join());
    assert.equal(await ran(app), 'file:///src/main.js\nmain.js info 3function');
    for (const name of readdirSync(app.path('out'))) assert.ok(!app.read(`out/${name}`).includes(app.dir), name);
  });

  test(`${bundler} leads stack traces to the user's lines`, async () => {
    const typed = ['Vite build', 'Rolldown', 'esbuild', 'Rspack'].includes(bundler);
    const swc = {
      jsc: { parser: { syntax: 'typescript', tsx: true }, target: 'es2022', transform: { react: { pragma: 'h' } } },
    };
    const entry = typed ? 'main.tsx' : 'main.js';
    const app = project({
      'tsconfig.json': { compilerOptions: { jsx: 'react', jsxFactory: 'h' } },
      'c.js': `${menu('red')} export const h = () => {};`,
      [entry]: `import {\n  made, h,${typed ? ' Unused,' : ''}\n} from './c.js?use'; import './c.js?use=:mine'; ${typed ? 'let x: Unused = <p />;' : 'h();'}
console.log(red, made); await import('./c.js?use=blue'); console.log(/main[.\\w]+:\\d+:\\d+/.exec(new Error().stack)[0]);`,
    });
    const more =
      bundler === 'Rspack'
        ? { module: { rules: [{ include: app.path(entry), loader: 'builtin:swc-loader', options: swc }] } }
        : {};
    assert.equal((await bundle(bundler, app, entry, more)).error, undefined);
    assert.equal(await ran(app, ['--enable-source-maps']), `red red\n${entry}:4:96`);
  });

  if (ALIAS[bundler]) {
    test(`${bundler} finds targets by its own aliases and conditions`, async () => {
      const app = project({
        'lib/c.js': menu('blue'),
        'node_modules/dual/package.json': { type: 'module', exports: { mine: './mine.js', default: './other.js' } },
        'node_modules/dual/mine.js': constants('mine'),
        'node_modules/dual/other.js': constants('other'),
        'main.js':
          "import * as c from '@lib/c.js?use=:mine,made'; import * as dual from 'dual?use=:all'; console.log(c.blue, c.made, Object.keys(dual).join());",
      });
      assert.equal((await bundle(bundler, app, 'main.js', ALIAS[bundler](app.path('lib')))).error, undefined);
      assert.equal(await ran(app), 'blue blue mine');
    });
  }
}

const CHANGING = {
  'package.json': { type: 'module', sideEffects: false },
  'c.js': menu('red'),
  'index.js': "export { v } from './one.js'; export * from './other.js';",
  'one.js': 'export const v = 1;',
  'two.js': 'export const v = 2;',
  'other.js': constants('other'),
  'main.js':
    "import * as c from './c.js?use=:mine,made'; import { v } from './index.js?use'; console.log(Object.keys(c).sort().join(), c.made, v);",
};
const EDITS = [
  [{}, 'made,red red 1'],
  [{ 'c.js': menu('blue') }, 'blue,made blue 1'],
  [{ 'index.js': "export { v } from './two.js'; export * from './other.js';" }, 'blue,made blue 2'],
  [{ 'two.js': 'export const v = 3;' }, 'blue,made blue 3'],
];

for (const bundler of BUNDLERS) {
  test(`${bundler} sees an edit to a menu, a barrel or a target in watch mode`, async () => {
    const app = project(CHANGING);
    const { result, stop } = startService(NODE, [join(TOOLS, 'watch.mjs'), bundler], { cwd: app.dir });
    try {
      for (const [files, prints] of EDITS) {
        app.write(files);
        let last;
        await until(
          async () => (last = await app.node(['out/main.mjs'])).stdout.trim() === prints,
          () => JSON.stringify([last, result]),
        );
        // A watcher begins a moment after the output is written.
        await new Promise((resolve) => setTimeout(resolve, 1200));
      }
    } finally {
      await stop();
    }
  });
}

for (const [bundler, cache] of Object.entries({ webpack: { type: 'filesystem' }, Rspack: { type: 'persistent' } })) {
  test(`${bundler} sees those edits with its cache on disk`, async () => {
    const app = project(CHANGING);
    for (const [files, prints] of [EDITS[0], ...EDITS]) {
      app.write(files);
      assert.equal((await bundle(bundler, app, 'main.js', { cache })).error, undefined);
      assert.equal(await ran(app), prints);
    }
    assert.ok(readdirSync(app.path('node_modules/.cache')).length > 0);
  });
}

test('a spec that another esbuild plugin hides is an error', async () => {
  const app = toolProject(
    {
      'c.js': menu('red'),
      'main.js': "import * as c from './c.js?use=red'; c;",
      'build.js': `import { build } from 'esbuild'; import importspec from 'importspec/esbuild'; import { readFileSync } from 'node:fs';
      const other = { name: 'other', setup: (b) => b.onLoad({ filter: /main/ }, ({ path }) => ({ contents: readFileSync(path) })) };
      await build({ entryPoints: ['main.js'], bundle: true, plugins: [other, importspec()], logLevel: 'silent' });`,
    },
    ['esbuild'],
  );
  assert.match(await app.failure('build.js', []), /ERR_IMPORTSPEC_UNSUPPORTED.*list importspec first/);
});

test("each plugin loads by import and by require, and has types that fit its tool's", async () => {
  const names = ['vite', 'rollup', 'esbuild', 'webpack'];
  const app = toolProject(
    {
      'tsconfig.json': { compilerOptions: { strict: true, module: 'nodenext', skipLibCheck: true, types: ['node'] } },
      'main.js': `import { createRequire } from 'node:module';
      for (const name of ${JSON.stringify(names)}) console.log((await import('importspec/' + name)).default === createRequire(import.meta.url)('importspec/' + name));`,
      'a.mts': `${names.map((name) => `import ${name} from 'importspec/${name}';`).join(' ')}
export const all: [import('vite').UserConfig, import('rollup').Plugin, import('rolldown').Plugin, import('esbuild').Plugin, import('webpack').Configuration, import('@rspack/core').Configuration] =
  [{ plugins: [vite()] }, rollup(), rollup(), esbuild(), { plugins: [webpack()] }, { plugins: [webpack()] }];
vite({ unknown: true }); // wrong`,
      'b.cts':
        "import webpack = require('importspec/webpack'); import jest = require('importspec/jest'); webpack().apply; jest.createTransformer({ transformer: 'x' });",
    },
    [...names, 'rolldown', '@rspack/core'],
  );
  assert.equal(await app.output('main.js', []), 'true\ntrue\ntrue\ntrue');
  for (const compiler of Object.values(COMPILERS)) await assertTypeErrors(app, compiler, ['a.mts']);
});

test('the package passes publint and arethetypeswrong', async () => {
  const app = project({});
  const packed = await start('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', app.dir], {
    cwd: join(TOOLS, '../..'),
  }).done;
  const tarball = app.path(packed.stdout.trim().split('\n').at(-1));
  const linted = await start(inTools('.bin/publint'), ['run', tarball, '--strict'], { cwd: app.dir }).done;
  assert.match(linted.stdout, /All good/);
  const judged = await start(inTools('.bin/attw'), [tarball, '--no-definitely-typed'], { cwd: app.dir }).done;
  assert.equal(judged.status, 0, judged.stdout);
});
