// The rules of the layout that ARCHITECTURE.md describes.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { test } from 'node:test';
import { parseSync } from 'oxc-parser';
import { dottedName, specifiersIn, walk } from '../src/syntax/index.js';
import { root } from './support/harness.js';

/** The table of ARCHITECTURE.md is the order. */
const FOLDERS = readFileSync(join(root, 'ARCHITECTURE.md'), 'utf8').match(/(?<=^\| `)(?:src|loader)[\w/]*(?=` +\|)/gm);
const STAGES = ['src/barrels', 'src/spec', 'src/exports', 'src/plan', 'src/emit', 'src/importer', 'src/compiler'];

const files = ['src', 'loader'].flatMap((top) =>
  readdirSync(join(root, top), { recursive: true })
    .filter((name) => /\.[cm]?ts$/.test(name))
    .map((name) => {
      const path = posix.join(top, name.replaceAll('\\', '/'));
      const source = readFileSync(join(root, path), 'utf8');
      const { program } = parseSync(path, source);
      const named = specifiersIn(program, source).filter((specifier) => specifier.startsWith('.'));
      return { path, source, program, imports: named.map((specifier) => posix.join(path, '..', specifier)) };
    }),
);
const folderOf = (path) =>
  FOLDERS.filter((folder) => path.startsWith(`${folder}/`))
    .toSorted()
    .at(-1);
const wrongImports = (isWrong) =>
  files.flatMap(({ path, imports }) =>
    imports.filter((to) => isWrong(folderOf(path), folderOf(to), to)).map((to) => `${path} imports ${to}`),
  );

function filesWith(isFound) {
  const has = ({ program }) => {
    let found = false;
    walk(program, (node) => !(found ||= Boolean(isFound(node))));
    return found;
  };
  return files.filter(has).map(({ path }) => path);
}

test('no folder imports one that comes after it, types included', () => {
  assert.deepEqual(
    files.filter(({ path }) => !folderOf(path)).map(({ path }) => path),
    [],
  );
  assert.ok(files.flatMap(({ imports }) => imports).length > 500);
  assert.deepEqual(
    wrongImports((from, to) => FOLDERS.indexOf(to) > FOLDERS.indexOf(from)),
    [],
  );
});

test('the stages are reached only through the compiler', () => {
  const isPastDoor = (from, to, path) =>
    STAGES.includes(to) && !STAGES.includes(from) && !/^src\/compiler\/(?:index|start)\.js$/.test(path);
  assert.deepEqual(wrongImports(isPastDoor), []);
});

test('only src/syntax loads a lexer or a parser, or puts a pattern to a source', () => {
  const isSource = (node) => /(?:^|\.)source$/.test((node && dottedName(node)) ?? '');
  const matches = ({ type, callee, arguments: args }) =>
    type === 'CallExpression' &&
    callee.type === 'MemberExpression' &&
    ((/^(?:test|exec)$/.test(callee.property.name) && isSource(args[0]) && callee.object.type !== 'Identifier') ||
      (/^(?:matchAll|search)$/.test(callee.property.name) && isSource(callee.object)));
  const loads = ({ type, callee, arguments: args }) =>
    type === 'CallExpression' && callee.name === 'require' && /lexer|meriyah/.test(args[0].value);
  assert.deepEqual(
    filesWith((node) => matches(node) || loads(node)).filter((path) => folderOf(path) !== 'src/syntax'),
    [],
  );
});

test('only src/disk reads files, and only loader/node touches the insides of Node', () => {
  const outside = (folder, pattern) =>
    filesWith(({ name }) => pattern.test(name)).filter((path) => folderOf(path) !== folder);
  // These give TypeScript generated files, do Node's own reading of a required file, keep functions for src/disk, and
  // load the bundle that holds src/disk.
  assert.deepEqual(outside('src/disk', /^readFile(?:Sync)?$/), [
    'src/plugins/tsup-worker.ts',
    'loader/node/direct-require.ts',
    'loader/node/own-fs.ts',
    'loader/node/own-modules.ts',
  ]);
  assert.deepEqual(
    outside('loader/node', /^(?:_[a-z]\w*(?:Filename|Path|Paths|Cache)|_load|_compile|_extensions)$/),
    [],
  );
});

test('the compiler is shipped once, with its names', () => {
  const bundles = readdirSync(join(root, 'dist')).filter((name) => name.endsWith('js'));
  const holders = bundles.filter((name) =>
    /^function\* selectionFor\(context/m.test(readFileSync(join(root, 'dist', name), 'utf8')),
  );
  assert.deepEqual(holders, ['compiler.cjs']);
});
