import assert from 'node:assert/strict';
import { COLOURS, LOG } from '../../support/fixtures.js';
import { test } from '../../support/harness.js';
import { constants, LOADER, project, TSX } from '../../support/project.js';

const FILES = {
  'package.json': { type: 'module', imports: { '#warm': './c.js?use=:warm' } },
  'c.js': COLOURS,
  'log.js': LOG,
  'counter.js': 'export let count = 0; export const bump = () => ++count;',
  'old.cjs': "module.exports = { ['a' + 1]: 'a1' };",
  'data.json': { key: 'key' },
  'index.js': "export { red as rouge } from './c.js'; export * from './counter.js';",
};

const PRELUDE = `import assert from 'node:assert/strict';
import { dual, explain, importInto, ImportSpecError, methodsOf, parseSpec, unimport, use } from 'importspec';
const here = import.meta.url;
const code = (end, message = /./) => ({ code: 'ERR_IMPORTSPEC_' + end, message });`;

/** Runs a program of assertions with the loader and without it. Both must print `expected`. */
async function bothWays(body, expected = '', files = {}) {
  const app = project({ ...FILES, ...files, 'main.js': `${PRELUDE}\n${body}\nconsole.log('done');` });
  for (const flags of [[], LOADER]) assert.equal(await app.output('main.js', flags), `${expected}done`, flags.join());
}

test('the public exports are these, by import and by require', async () => {
  const main = `import * as esm from 'importspec'; import { createRequire } from 'node:module';
    const cjs = createRequire(import.meta.url)('importspec');
    console.log(Object.keys(esm).join(), Object.keys(cjs).sort().join(), cjs.use === esm.use);`;
  const names = 'ImportSpecError,dual,explain,importInto,methodsOf,parseSpec,unimport,use';
  assert.equal(await project({ 'main.js': main }).output('main.js', []), `${names} ${names} true`);
});

test('use gives what import() gives under the loader', async () => {
  const specifiers = `./c.js?use ./c.js?use=:loud,default&prefix=x_ ./c.js #warm ./c.js?use&lazy ./index.js?use&direct
    ./old.cjs?use=a1 ./data.json?use node:path?use=sep,join lodash?use=chunk date-fns?use=addDays ./log.js?use
    markdown-it?use=render&new ./c.js?use=gren ./c.js?use=:hot ./c.js?use&nope ./old.cjs?use=b ./old.cjs?use
    ./c.js?use&version=2 ./none.js?use none?use ./broken.js?use=a`.split(/\s+/);
  const app = project({ ...FILES, 'broken.js': 'export const a = {;' });
  const program = (load) => `import { use } from 'importspec';
    for (const specifier of ${JSON.stringify(specifiers)}) {
      const shown = await ${load}.then(
        (module) => Object.entries(module).map(([name, value]) => name + '=' + (typeof value === 'string' ? value : typeof value)),
        (error) => error.code?.startsWith('ERR_IMPORTSPEC') ? error.message : (error.code ?? error.name));
      console.log(String(shown));
    }`;
  app.write({ 'main.js': program('import(specifier)') });
  const expected = await app.output();
  assert.match(expected, /^green=green,red=red\n[^]*\nERR_MODULE_NOT_FOUND\nSyntaxError$/);
  app.write({ 'main.js': program('use(specifier, import.meta.url)') });
  assert.equal(await app.output('main.js', []), expected);
  assert.equal(await app.output('main.js', LOADER), expected);
});

test('use imports on behalf of the file that it is given, and only once', () =>
  bothWays(
    `const other = new URL('./sub/other.js', here);
    const first = await use('../log.js?use&with.level=warn', other);
    first.log('hello');
    assert.equal(await use('../log.js?use&with.level=warn', other.href), first);
    assert.equal((await use('./counter.js?use=bump', import.meta.filename)).bump, (await import('./counter.js')).bump);
    await assert.rejects(use('./c.js?use'), code('ARGUMENT', /import.meta.url/));
    await assert.rejects(use(1, here), code('ARGUMENT'));`,
    'other.js warn hello\n',
  ));

test("use gives Node's error for broken JSON, also behind a query", () =>
  bothWays(`await assert.rejects(use('./bad.json?v=1&use=a', here), { name: 'SyntaxError' });`, '', {
    'bad.json': '{ "a": ',
  }));

test('use honours the specs that its target has', () =>
  bothWays(`assert.deepEqual(Object.keys(await use('./again.js?use', here)), ['x_red']);`, '', {
    'again.js': "export * from './c.js?use=red&prefix=x_';",
  }));

test('use reads TypeScript under tsx', async () => {
  const app = project({
    'm.ts': 'export type T = 1; export enum E { a } export const v: T = 1;',
    'main.ts':
      "import { use } from 'importspec'; console.log(Object.keys(await use('./m.js?use', import.meta.url)).join());",
  });
  for (const flags of [TSX, [...TSX, ...LOADER]]) assert.equal(await app.output('main.ts', flags), 'E,v');
});

test('importInto defines live, read-only names, all or none; unimport puts back what was there', () =>
  bothWays(`
    const object = { red: 'mine' };
    assert.deepEqual(await importInto(object, './counter.js?use', here), ['bump', 'count']);
    object.bump();
    assert.equal(object.count, 1);
    assert.throws(() => { object.count = 5; }, TypeError);
    await assert.rejects(importInto(object, './c.js?use', here), code('COLLISION', /"red"/));
    assert.ok(!('green' in object));
    await importInto(object, './c.js?use', here, { replace: true });
    await importInto(object, './c.js?use=blue(as=red)', here, { replace: true });
    assert.equal(object.red, 'blue');
    assert.throws(() => unimport(object, ['green', 'gren']), code('NOT_EXPORTED', /Did you mean "green"/));
    assert.equal(object.green, 'green');
    assert.deepEqual(unimport(object, ['count']), ['count']);
    unimport(object);
    assert.deepEqual(Object.getOwnPropertyDescriptors(object), Object.getOwnPropertyDescriptors({ red: 'mine' }));
    await assert.rejects(importInto(Object.freeze({}), './c.js?use', here), code('COLLISION', /frozen/));
    await assert.rejects(importInto(new (class { red() {} })(), './c.js?use', here), code('COLLISION'));
    await assert.rejects(importInto(null, './c.js?use', here), code('ARGUMENT'));`));

test('importInto leaves a lazy target alone until a name is read', () =>
  bothWays(
    `const object = {};
    await importInto(object, './noisy.js?use&lazy', here);
    console.log('defined');
    console.log(object.a);`,
    'defined\nran\na\n',
    { 'noisy.js': `console.log('ran'); ${constants('a')}` },
  ));

test('methodsOf makes functions of the methods of a value in hand', () =>
  bothWays(`
    class Base { close() {} }
    class Client extends Base { #id; constructor(id) { super(); this.#id = id; } id() { return this.#id; } _raw() {} get size() { throw 1; } }
    let client = new Client(1);
    assert.deepEqual(Object.keys(methodsOf(client)), ['id', 'close']);
    const { db_id, ...rest } = methodsOf(client, 'use=:all,!close&prefix=db_');
    const { id } = methodsOf(() => client, 'use=id', { deref: true });
    client = new Client(2);
    assert.deepEqual([db_id(), id(), rest], [1, 2, {}]);
    assert.deepEqual(Object.keys(methodsOf(client, 'use=/^_/&private')), ['_raw']);
    assert.throws(() => methodsOf(client, 'use=clos'), code('NOT_EXPORTED', /Did you mean "close"/));
    assert.throws(() => methodsOf(client, 'use&lazy'), code('SYNTAX'));
    assert.throws(() => methodsOf(1), code('ARGUMENT'));`));

test('dual is a method on an instance, a function on a fresh one, and an error on the class', () =>
  bothWays(`
    class Tally { total = 10; add(n) { return (this.total += n); } }
    const add = (Tally.prototype.add = Tally.add = dual(Tally, 'add'));
    const tally = new Tally();
    assert.deepEqual([tally.add(1), tally.add(1), add(1), add(1), { add }.add(1)], [11, 12, 11, 11, 11]);
    assert.throws(() => Tally.add(1), code('ARGUMENT', /on the class Tally/));
    assert.equal(dual(Tally, function () { return this.total; })(), 10);
    assert.throws(() => dual(Tally, 'nope'), code('NOT_EXPORTED'));`));

test('explain tells the origin of each name, and runs no target', () =>
  bothWays(
    `const { target, names, barrel, source, tags } = await explain('./index.js?use=rouge&direct', here);
    assert.equal(target, new URL('./index.js', here).href);
    assert.deepEqual(names, [{ name: 'rouge', kind: 'export', origin: { url: new URL('./c.js', here).href, name: 'red' } }]);
    assert.deepEqual(tags.all, ['rouge', 'count', 'bump']);
    assert.equal(barrel.skipped, true);
    assert.equal(source, 'export { "red" as "rouge" } from ' + JSON.stringify(names[0].origin.url) + ';\\n');
    const [log] = (await explain('./log.js?use', here)).names;
    assert.deepEqual([log.kind, log.args], ['generated', { level: 'info' }]);
    await assert.rejects(explain('./c.js', here), code('SYNTAX'));`,
    '',
    { 'c.js': `throw new Error('ran'); ${COLOURS}` },
  ));

test('every error is an ImportSpecError, wherever it was made', () =>
  bothWays(`
    for (const specifier of ['./c.js?use=gren', './old.cjs?use=b']) {
      await assert.rejects(use(specifier, here), (error) => error instanceof ImportSpecError && error.specifier === specifier);
    }
    assert.throws(() => parseSpec('m?use=('), ImportSpecError);
    assert.ok(!(new Error('other') instanceof ImportSpecError));`));
