import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COLOURS, LOG } from '../../support/fixtures.js';
import { root, slowTest, test } from '../../support/harness.js';
import { constants, project } from '../../support/project.js';

async function findings(app, ...args) {
  const { stdout, stderr, status } = await app.cli('check', '--json', ...args);
  assert.equal(stderr, '');
  const report = JSON.parse(stdout);
  assert.equal(status, Number(report.findings.some(({ severity }) => severity === 'error')));
  return report.findings.map(
    ({ file, line, column, code, severity }) =>
      `${file}:${line}:${column} ${code.replace('ERR_IMPORTSPEC_', '')}${severity === 'error' ? '' : '?'}`,
  );
}

test('every bad spec is reported in one run, with its place and code, and no code runs', async () => {
  const app = project({
    'package.json': { type: 'module', imports: { '#hot': './c.js?use=:hot' } },
    'c.js': `throw new Error('ran'); ${COLOURS}`,
    'log.js': LOG,
    'main.js': [
      "import { gren } from './c.js?use';",
      "import '#hot';",
      "export * from './c.js?use&nope';",
      "import { log } from './log.js?use&with.levl=1';",
      "import './none.js?use';",
      "import './broken.js';",
      "import { nope } from './behind.js?use';",
      "import * as slow from './slow.js?use&lazy';",
      "import './c.js?use=red'; const red = 1;",
      "import './gone.js'; import('optional');",
      "/* é😀 */ await import('./c.js?use&version=2'); import('./old.cjs');",
    ].join('\r\n'),
    'broken.js': "import 'path?use=nope';\nconst = 1;",
    'behind.js': "\ufeffimport { red } from './c.js?use&lazy';",
    'slow.js': "import './awaits.js';",
    'awaits.js': 'await 0;',
    'old.cjs': "if (0) return;\nrequire('./c.js?use=nope');",
  });
  assert.deepEqual(await findings(app, 'main.js'), [
    'behind.js:1:21 LAZY',
    'broken.js:1:8 NOT_EXPORTED',
    'broken.js:2:7 SyntaxError',
    'main.js:1:22 NOT_EXPORTED',
    'main.js:2:8 UNKNOWN_TAG',
    'main.js:3:15 SYNTAX',
    'main.js:4:21 ARGUMENT',
    'main.js:5:8 ERR_MODULE_NOT_FOUND',
    'main.js:7:22 NOT_EXPORTED',
    'main.js:8:23 LAZY',
    'main.js:9:8 COLLISION',
    'main.js:10:8 ERR_MODULE_NOT_FOUND?',
    'main.js:11:24 VERSION',
    'old.cjs:2:9 NOT_EXPORTED',
  ]);
  const { stdout } = await app.cli('check', 'main.js');
  assert.match(stdout, /^main\.js:1:22: error ERR_IMPORTSPEC_NOT_EXPORTED: "gren" .* Did you mean "green"\?$/m);
  assert.match(stdout, /^main\.js:8:23: error ERR_IMPORTSPEC_LAZY: awaits\.js has top-level await/m);
  assert.match(stdout, /\n8 files, 0 cycles, 13 errors, 1 warning\n$/);
});

test('a malformed spec does not hide the faults in its target', async () => {
  const app = project({ 'main.js': "import './behind.js?use&nope';", 'behind.js': "import 'path?use=nope';" });
  assert.deepEqual(await findings(app, 'main.js'), ['behind.js:1:8 NOT_EXPORTED', 'main.js:1:8 SYNTAX']);
});

test('require() is followed as require resolves', async () => {
  const app = project({
    'node_modules/dual/package.json': { exports: { import: './esm.mjs', require: './data.json' } },
    'node_modules/dual/esm.mjs': constants('imported'),
    'node_modules/dual/data.json': { required: 1 },
    'main.cjs': "require('dual?use=required');\nrequire('dual?use=imported');",
  });
  assert.deepEqual(await findings(app, 'main.cjs'), ['main.cjs:2:9 NOT_EXPORTED']);
});

test('a spec that asks for probe is the only one to run code', async () => {
  const app = project({
    'm.cjs': "require('fs').writeFileSync('ran', 'yes'); exports['a' + 1] = 1;",
    'main.js': "import { a1, a2 } from './m.cjs?use=/^a/&probe';",
  });
  assert.deepEqual(await findings(app, 'main.js'), ['main.js:1:24 NOT_EXPORTED']);
  assert.equal(app.read('ran'), 'yes');
});

test('TypeScript is read as it will be compiled: types are erased, JSX and paths are understood', async () => {
  const files = {
    'src/a.ts':
      "import { B, b } from '@/b?use'; import { View } from './view.js?use'; export class A { x?: B; } b; View;",
    'src/b.ts': "import { A } from './a.js'; export interface B { a: A } export const b = 1;",
    'src/view.tsx': "import { b, c } from './b?use'; export const View = () => <p>It's {b} </p>; <i>{c}</i>;",
  };
  const options = { paths: { '@/*': ['./src/*'] } };
  const app = project({ ...files, 'tsconfig.json': { compilerOptions: options } });
  assert.deepEqual(await findings(app), ['src/view.tsx:1:22 NOT_EXPORTED']);
  assert.match((await app.cli('check')).stdout, / 0 cycles/);
  app.write({ 'tsconfig.json': { compilerOptions: { ...options, verbatimModuleSyntax: true } } });
  assert.deepEqual(await findings(app), ['src/a.ts:1:22 NOT_EXPORTED', 'src/view.tsx:1:22 NOT_EXPORTED']);
});

test("without entries, the files are the tsconfig's: with comments, a byte-order mark and extends", async () => {
  const bad = "import 'path?use=nope';";
  const app = project({
    'tsconfig.json': '\ufeff// A comment\n{ "extends": "./config/base", "files": ["one.ts"], /* another */ }',
    'config/base.json': '\ufeff{ "include": ["../src/**/*"], "exclude": ["../src/skip"] }',
    ...Object.fromEntries(
      [
        'one.ts',
        'two.ts',
        'src/a.ts',
        'src/deep/b.mts',
        'src/c.js',
        'src/skip/d.ts',
        'src/node_modules/e.ts',
        'js/f.js',
      ].map((name) => [name, bad]),
    ),
    'js/jsconfig.json': {},
  });
  const at = (...names) => names.map((name) => `${name}:1:8 NOT_EXPORTED`);
  assert.deepEqual(await findings(app), at('one.ts', 'src/a.ts', 'src/deep/b.mts'));
  assert.deepEqual(await findings(app, '-p', 'js'), at('js/f.js'));
  assert.deepEqual(await findings(app, 'src/skip'), at('src/skip/d.ts'));
});

test('a stray byte and an empty tsconfig are accepted, as Node and tsc accept them; UTF-16 is named', async () => {
  const app = project({ 'tsconfig.json': '' });
  writeFileSync(app.path('latin.ts'), "// café\nimport { sep } from 'path?use'; sep + 'é';", 'latin1');
  assert.deepEqual(await findings(app), []);
  writeFileSync(app.path('wide.ts'), '\ufeffexport const a = 1;', 'utf16le');
  assert.match((await app.cli('check')).stdout, /^wide\.ts:1:\d+: error SyntaxError: .* Save it as UTF-8/);
});

test('a barrel that the loader skips makes no cycle', async () => {
  const files = (spec) => ({
    'index.js': "export * from './a.js'; export * from './b.js';",
    'a.js': constants('a'),
    'b.js': `import { a } from './index.js${spec}'; export const b = a;`,
  });
  assert.match((await project(files('?use')).cli('check')).stdout, / 1 cycle,/);
  assert.match((await project(files('?use&direct')).cli('check')).stdout, / 0 cycles,/);
});

slowTest('there is no false error in the sources of real packages', async () => {
  const entries =
    'lodash-es/lodash.js date-fns/index.js effect/dist/index.js zod/index.js ramda/es/index.js graphql/index.mjs';
  for (const entry of entries.split(' ')) {
    const path = join(root, 'node_modules', entry);
    const app = project({});
    assert.equal(await app.output(path, []), '');
    const { stdout, status } = await app.cli('check', path);
    assert.match(stdout, /^\d\d+ files, \d+ cycles?, 0 errors, 0 warnings$/m, entry);
    assert.equal(status, 0);
  }
});
