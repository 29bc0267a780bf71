// Run by scripts/windows.mjs in a folder on C: that has importspec installed. E: is a second drive.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

const home = join(import.meta.dirname, '..');
const LOADER = ['--import', 'importspec/register'];
const CLI = join(home, 'node_modules/importspec/dist/cli.cjs');

function write(dir, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), text);
  }
}

function project(dir, files) {
  rmSync(dir, { recursive: true, force: true });
  write(dir, { 'package.json': '{ "type": "module" }', ...files });
  return dir;
}

function node(cwd, args, expected = 0) {
  const { stdout, stderr, status, error } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  assert.ifError(error);
  assert.equal(status, expected, stdout + stderr);
  return (stdout + stderr).trimEnd();
}

const LIBRARY = {
  'lib/package.json': '{ "type": "module", "version": "1.0.0", "sideEffects": ["./set up/*.js"] }',
  'lib/index.js': "export * from './deep/a.js'; export * from './b.js'; import './set up/s.js';",
  'lib/deep/a.js': "export const a = 'a';",
  'lib/b.js': "console.log('b ran'); export const b = 'b';",
  'lib/set up/s.js': "console.log('set up');",
  'log.js': "export const exportMenu = { generate: { who: ({ importer }) => importer.split('/').at(-1) } };",
  'old.cjs': "module.exports = require('./inner.cjs');",
  'inner.cjs': "exports.c = 'c'; exports['d'.trim()] = 'd';",
  'data.json': '{ "e": "e" }',
  'late.js': "export const f = () => 'f';",
};

const program = (base) => `import { a } from '${base}lib/index.js?use&version=1';\r
import { who } from '${base}log.js?use'; import * as old from '${base}old.cjs?use=:all'; import { e } from '${base}data.json?use';\r
import { f } from '${base}late.js?use&lazy'; import * as probed from '${base}old.cjs?use=/d/&probe';\r
console.log(a, who, old.c, probed.d, e, f());`;
const PRINTS = 'set up\na main.js c d e f';

test('this is Windows', () => assert.equal(process.platform, 'win32'));

test('the tour runs, and check and types pass on it', () => {
  const tour = join(home, 'tour');
  assert.match(node(tour, [...LOADER, 'main.js']), /^\[debug\] main\.js: A tour[^]*rock < paper < scissors < rock$/);
  assert.match(node(tour, [CLI, 'check', 'main.js']), /0 errors/);
  assert.match(node(tour, [CLI, 'types']), /0 errors/);
  assert.match(node(tour, [CLI, 'types', '--check']), /is up to date/);
  assert.doesNotMatch(readFileSync(join(tour, 'importspec-env.d.ts'), 'utf8'), /\\\\|C:/);
});

test('unusual folder names change nothing', () => {
  for (const folder of ['plain', 'a b\\é', '100%25 #1', "it's;x,y"]) {
    const dir = project(join(home, 'projects', folder), { ...LIBRARY, 'main.js': program('./') });
    assert.equal(node(dir, [...LOADER, 'main.js']), PRINTS, folder);
    assert.match(node(dir, [CLI, 'check']), /0 errors, 0 warnings/, folder);
  }
});

test('targets may be on another drive', () => {
  project('E:\\far', LIBRARY);
  const dir = project(join(home, 'projects/drives'), {
    'main.js': program('file:///E:/far/'),
    'main.cjs': "console.log(require('E:\\\\far\\\\old.cjs?use=d').d, require('E:/far/late.js?use').f());",
    'library.js':
      "import { use } from 'importspec'; console.log((await use('./late.js?use', 'E:\\\\far\\\\x.js')).f());",
  });
  assert.equal(node(dir, [...LOADER, 'main.js']), PRINTS);
  assert.equal(node(dir, [...LOADER, 'main.cjs']), 'd f');
  assert.equal(node(dir, ['library.js']), 'f');
  assert.match(node(dir, [CLI, 'check']), /0 errors, 0 warnings/);
  assert.match(node(dir, [CLI, 'types']), /0 errors/);
  assert.match(readFileSync(join(dir, 'importspec-env.d.ts'), 'utf8'), /"E:\/far\/late\.js"/);
});

test('a project in the root of a drive has aliases, and its errors have their place', () => {
  write('E:\\', {
    'package.json': '{ "type": "module", "imports": { "#f": "./far/late.js?use=f(as=g)" } }',
    'main.js': "import { g } from '#f'; import { f } from '../../far/late.js?use'; console.log(f(), g());",
    'wrong.js': "\r\nimport { h } from './far/late.js?use';",
  });
  project('E:\\far', LIBRARY);
  assert.equal(node(home, [...LOADER, 'E:\\main.js']), 'f f');
  assert.match(node(home, [...LOADER, 'E:\\wrong.js'], 1), /written +file:\/\/\/E:\/wrong\.js:2:19/);
});

test('importspec/auto gives the same cold and warm, also from another drive, and sees an edit', () => {
  project('E:\\far', LIBRARY);
  const dir = project(join(home, 'projects/a b/auto'), {
    'node_modules/lib/package.json': '{ "type": "module", "main": "index.js", "sideEffects": false }',
    'node_modules/lib/index.js': "export * from './a.js'; export * from './b.js';",
    'node_modules/lib/a.js': "export const a = 'a';",
    'node_modules/lib/b.js': "console.log('b ran'); export const b = 'b';",
    'main.js': "import { a } from 'lib'; import { d } from 'file:///E:/far/old.cjs'; console.log(a, d);",
  });
  const run = () => node(dir, ['--import', 'importspec/auto', 'main.js']);
  assert.deepEqual([run(), run(), run()], ['a d', 'a d', 'a d']);
  assert.ok(existsSync(join(dir, 'node_modules/.cache/importspec/answers')));
  write(dir, {
    'node_modules/lib/a.js': "export const a = 'A';",
    'node_modules/lib/index.js': "export { b as a } from './b.js';",
  });
  assert.deepEqual([run(), run()], ['b ran\nb d', 'b ran\nb d']);
});

test('build writes files that run, in place and into a folder on another drive', () => {
  const sources = Object.fromEntries(Object.entries(LIBRARY).map(([name, text]) => [`src/${name}`, text]));
  const dir = project(join(home, 'projects/a b/built'), {
    ...sources,
    'src/package.json': '{ "type": "module" }',
    'src/main.js': program('./'),
  });
  for (let run = 0; run < 2; run++) node(dir, [CLI, 'build', 'src', '--out', 'E:\\built']);
  node(dir, [CLI, 'build', 'src', '--in-place']);
  assert.deepEqual([node(dir, ['E:\\built\\main.js']), node(dir, ['src/main.js'])], [PRINTS, PRINTS]);
  assert.equal(readFileSync('E:\\built\\main.js', 'utf8'), readFileSync(join(dir, 'src/main.js'), 'utf8'));
});
