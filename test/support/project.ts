import assert from 'node:assert/strict';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { beforeEach } from 'node:test';
import { pathToFileURL } from 'node:url';
import { withNeighbour } from './beside.js';
import { NODE, root } from './harness.js';
import { start } from './processes.js';

export const LOADER = withNeighbour(['--import', 'importspec/register']);
export const CLI = join(root, 'dist/cli.cjs');
export const TSX = ['--import', 'tsx'];

// Projects see this checkout as `importspec`, and its development dependencies, from the folders above them.
export const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'importspec-')));
mkdirSync(join(scratch, 'projects/node_modules'), { recursive: true });
symlinkSync(join(root, 'node_modules'), join(scratch, 'node_modules'), 'junction');
symlinkSync(root, join(scratch, 'projects/node_modules/importspec'), 'junction');
export const BIN = join(scratch, 'projects/node_modules/.bin');
mkdirSync(BIN);
symlinkSync(CLI, join(BIN, 'importspec'));
process.on('exit', () => process.env.IMPORTSPEC_TEST_KEEP || rmSync(scratch, { recursive: true, force: true }));

/** Imports each specifier in turn, and prints what came of it. */
const IMPORT_EACH = `
import { readFileSync } from 'node:fs';
const show = (value) => typeof value === 'function' ? 'function' : value === undefined ? 'undefined' : value;
const results = [];
for (const specifier of JSON.parse(readFileSync(process.argv[2], 'utf8'))) {
  try {
    results.push({ names: Object.entries(await import(specifier)).map(([name, value]) => [name, show(value)]) });
  } catch (error) {
    results.push({ code: error.code ?? error.name, message: error.message });
  }
}
console.log(JSON.stringify(results));`;

let count = 0;

/** Keeps a copy of a program that runs under the loader alone, for test/slow/tools to run in every other host. */
function record(dir, entry, flags, more = {}) {
  const folder = process.env.IMPORTSPEC_TEST_RECORD;
  if (!folder || flags !== LOADER || typeof entry !== 'string') return;
  const copy = mkdtempSync(join(folder, 'program-'));
  cpSync(dir, copy, { recursive: true, verbatimSymlinks: true });
  for (const [name, text] of Object.entries(more)) writeFileSync(join(copy, name), text);
  writeFileSync(`${copy}.json`, JSON.stringify({ entry, title: currentTest }));
}

let currentTest;
if (process.env.IMPORTSPEC_TEST_RECORD) beforeEach(({ name }) => (currentTest = name));

/** As IMPORT_EACH, with every specifier written out. */
const importEachWritten = (specifiers) => `
const show = (value) => typeof value === 'function' ? 'function' : value === undefined ? 'undefined' : value;
const print = (names) => console.log(JSON.stringify(Object.keys(names).sort().map((name) => [name, show(names[name])])));
${specifiers.map((each) => `try { print(await import(${JSON.stringify(each)})); } catch (error) { console.log(error.code ?? error.name); }`).join('\n')}`;

/** Writes files into a new folder. An object is written as JSON. */
export function project(files, { folder = 'app' } = {}) {
  const dir = join(scratch, 'projects', String(count++), folder);
  const self = {
    dir,
    path: (name) => join(dir, name),
    url: (name) => pathToFileURL(join(dir, name)).href,
    read: (name) => readFileSync(join(dir, name), 'utf8'),
    write(more) {
      for (const [name, content] of Object.entries(more)) {
        mkdirSync(dirname(join(dir, name)), { recursive: true });
        writeFileSync(
          join(dir, name),
          typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
        );
      }
    },
    node: (args, env = {}) => start(NODE, args, { cwd: dir, env }).done,

    cli: (...args) => self.node([CLI, ...args]),

    /** Runs a program that must succeed and say nothing on stderr. */
    async output(entry = 'main.js', flags = LOADER, env = {}) {
      const { stdout, stderr, status } = await self.node([...flags, ...[entry].flat()], env);
      assert.equal(stderr, '');
      assert.equal(status, 0, stdout);
      record(dir, entry, flags);
      return stdout.trimEnd();
    },

    /** Runs a program that must fail, and gives what it said. */
    async failure(entry = 'main.js', flags = LOADER) {
      const { stdout, stderr, status } = await self.node([...flags, entry]);
      assert.equal(status, 1, stdout + stderr);
      return stderr;
    },

    async importEach(specifiers, flags = LOADER) {
      record(dir, 'each.mjs', flags, { 'each.mjs': importEachWritten(specifiers) });
      const list = `specifiers-${count++}.json`;
      self.write({ 'import-each.mjs': IMPORT_EACH, [list]: specifiers });
      return JSON.parse(await self.output(['import-each.mjs', list], flags));
    },

    /**
     * Checks a table of specifiers. Each expects an object of names and values, an array of names, or
     * [the end of an error code, a pattern for the message].
     */
    async expect(table, flags = LOADER) {
      const results = await self.importEach(Object.keys(table), flags);
      Object.entries(table).forEach(([specifier, expected], index) => {
        const { names, code, message } = results[index];
        const label = `${specifier.slice(0, 200)} gave ${message ?? JSON.stringify(names).slice(0, 500)}`;
        if (expected[1] instanceof RegExp) {
          assert.equal(code?.replace('ERR_IMPORTSPEC_', ''), expected[0], label);
          assert.match(message, expected[1], label);
        } else if (Array.isArray(expected)) {
          assert.deepEqual(names?.map(([name]) => name).toSorted(), expected.toSorted(), label);
        } else assert.deepEqual(names && Object.fromEntries(names), expected, label);
      });
    },
  };
  self.write({ 'package.json': { type: 'module' }, ...files });
  return self;
}

/** Source that exports each name with itself as the value. */
export function constants(...names) {
  return names.map((name) => `export const ${name} = '${name}';\n`).join('');
}
