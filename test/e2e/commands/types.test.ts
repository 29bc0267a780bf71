import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { NODE, test } from '../../support/harness.js';
import { start, startService, until } from '../../support/processes.js';
import { CLI, constants, project } from '../../support/project.js';
import { assertTypeErrors, COMPILERS, EACH_COMPILER } from '../../support/tsc.js';

const OUT = 'importspec-env.d.ts';
const options = {
  strict: true,
  module: 'nodenext',
  target: 'es2022',
  types: ['node'],
  allowJs: true,
  skipLibCheck: false,
};

const FILES = {
  'package.json': { type: 'module', imports: { '#maths': './lib/m.ts?use=:maths&prefix=m_' } },
  'lib/m.ts': `import type { ExportMenu } from 'importspec';
export interface Shape<T> { size: T }
export class Box<T> { constructor(public value: T) {} get(): T { return this.value; } static of(n: number) { return new Box(n); } }
export class Counter { next(by: number): number { return by; } }
export enum Colour { red }
export function first<T>(items: T[]): T { return items[0]; }
export function twice(x: string): string;
export function twice(x: number): number;
export function twice(x: any) { return x + x; }
export let current: { pick<T>(this: unknown, x: T): T; bound(this: { n: number }, x: string): void } | undefined;
export { first as 'a b' };
export default (x: boolean) => x;
export const exportMenu = {
  tags: { maths: ['first', 'twice'] },
  generate: { made: () => <T>(x: T): T[] => [x], size: () => 1 },
} satisfies ExportMenu;`,
  'lib/plain.ts': 'export type Id = string; export const one = 1; export default class Plain {}',
  'lib/old.cjs': '/** @param {number} n */ exports.half = (n) => n / 2;',
  'data.json': { port: 1, hosts: ['a'], 'a-b': { on: true } },
  'src/plain.ts': 'export const other = "x";',
  'src/deep/near.ts':
    "import { other } from '../plain.js?use'; import { one } from '../../lib/plain.js?use'; other.length + one;",
  'src/main.ts': `import { c_Box, c_Colour, c_first, c_twice, type Shape } from '../lib/m.js?use=Box,Colour,:maths&prefix=c_';
import flag, { made, size, 'a b' as ab } from '../lib/m.js?use';
import { pick, bound } from '../lib/m.js?use&object=current';
import { of } from '../lib/m.js?use=of&object=Box';
import counter, { next } from '../lib/m.js?use&new=Counter';
import * as starred from '../lib/m.js?use=/^t.*e$/&lazy';
import { m_twice } from '#maths';
import Plain, { one, Id } from '../lib/plain.js?use';
import type { Id as Same } from '../lib/plain.js?use=one';
import { half } from '../lib/old.cjs?use';
import data, { port, hosts } from '../data.json?use';
import { debounce, type DebounceSettings } from 'lodash?use';
import { addDays } from 'date-fns?use';
import '../lib/m.js?use=Box(as=Crate),twice(as=double)';
export * from '../lib/m.js?use=first(as=head)';
const box: c_Box<number> = new c_Box(1), shape: Shape<Id & Same> = { size: '' }, crate: Crate<string> = new Crate('');
const numbers: number[] = [box.get(), c_first([1]), c_twice(1), made(1)[0], size, ab([1]), pick(1), of(1).value, next(1),
  counter.next(1), starred.twice(1), m_twice(1), one, half(1), port, c_Colour.red, double(1), (await import('../lib/m.js?use=size')).size];
const others: [string, boolean, Plain, DebounceSettings, boolean] = [c_twice(hosts[0]), flag(true), new Plain(), { leading: true }, data['a-b'].on];
bound(''); debounce(() => {}, 1); addDays(new Date(), 1);
const a: c_Box<string> = new c_Box(1); // wrong
const b: string = c_first([1]); // wrong
c_twice(true); // wrong
const c: Shape<number> = { size: '' }; // wrong
const d: string[] = made(1); // wrong
const e: string = size; // wrong
const f: string = ab([1]); // wrong
const g: string = pick(1); // wrong
bound(1); // wrong
of(''); // wrong
next(''); // wrong
counter.next(''); // wrong
starred.first; // wrong
m_twice(true); // wrong
flag(1); // wrong
const h: Id = 1; // wrong
const i: Same = 1; // wrong
half(''); // wrong
const j: string = port; // wrong
const k: number[] = hosts; // wrong
debounce(1); // wrong
const l: DebounceSettings = { leading: 1 }; // wrong
addDays(new Date(), ''); // wrong
double(true); // wrong
const m: Crate<string> = new Crate(1); // wrong
import type { Shap } from '../lib/m.js?use=Box,Colour,:maths&prefix=c_'; // wrong
`,
};

for (const [version, compiler, testWith] of EACH_COMPILER) {
  testWith(`each kind of spec gets its real types on TypeScript ${version}`, async () => {
    const app = project({ ...FILES, 'tsconfig.json': { compilerOptions: options } });
    for (const out of [[], ['--out', 'types/deep/specs.d.ts']]) {
      const { stdout, status } = await app.cli('types', ...out);
      assert.equal(status, 0, stdout);
      await assertTypeErrors(app, compiler, ['src/main.ts']);
      app.write({ [OUT]: '' });
    }
  });
}

const SMALL = { 'jsconfig.json': {}, 'm.js': constants('a', 'b'), 'src/main.js': "import { a } from '../m.js?use=a';" };

test('the output is stable and relative; --check writes nothing, and fails when it is out of date', async () => {
  const [app, twin] = [project(SMALL), project(SMALL, { folder: 'else where/é' })];
  assert.equal((await app.cli('types', '--check')).status, 1);
  assert.ok(!readdirSync(app.dir).includes(OUT));
  await app.cli('types');
  await start(NODE, [CLI, 'types'], { cwd: twin.path('src') }).done;
  assert.equal(twin.read(OUT), app.read(OUT));
  assert.match(app.read(OUT), /export \{ a \} from "\.\/m\.js";/);

  const { ino } = statSync(app.path(OUT));
  assert.match((await app.cli('types')).stdout, /is up to date/);
  assert.equal(statSync(app.path(OUT)).ino, ino);
  twin.write({ [OUT]: twin.read(OUT).replaceAll('\n', '\r\n') });
  assert.equal((await twin.cli('types', '--check')).status, 0);

  app.write({ 'src/more.js': "import { b } from '../m.js?use=b';" });
  assert.equal((await app.cli('types', '--check')).status, 1);
  await app.cli('types');
  assert.notEqual(statSync(app.path(OUT)).ino, ino, 'the file is replaced, never rewritten in place');
  assert.deepEqual(readdirSync(app.dir), [OUT, 'jsconfig.json', 'm.js', 'package.json', 'src']);
});

test('a bad spec, or a file that does not parse, is reported and does not stop the rest', async () => {
  const app = project({ ...SMALL, 'bad.js': "import { c } from './m.js?use=c';", 'broken.js': 'let = = 1;' });
  const { stdout, status } = await app.cli('types');
  assert.equal(status, 1);
  assert.match(stdout, /^bad\.js:1:19: error ERR_IMPORTSPEC_NOT_EXPORTED.*\nbroken\.js:1:\d+: error SyntaxError/);
  assert.match(app.read(OUT), /declare module "\*\.\.\/m\.js\?use=a"/);
});

test('one text for two targets, or one bare name for two things, is reported with a way out that works', async () => {
  const user = (specifier, name) => `import { x } from '${specifier}'; x.${name}; import '${specifier}=x(as=y)';`;
  const app = project({
    'tsconfig.json': { compilerOptions: options },
    'a/m.ts': 'export const x = 1;',
    'b/m.ts': "export const x = '';",
    'a/user.ts': user('./m.js?use', 'toFixed'),
    'b/user.ts': user('./m.js?use', 'length'),
  });
  const { stdout, status } = await app.cli('types');
  assert.equal(status, 1);
  assert.match(
    stdout,
    /^a\/user\.ts:1:19: error ERR_IMPORTSPEC_COLLISION: .* for b\/m\.ts at b\/user\.ts:1:19\. Write a longer path \("\.\.\/a\/m\.js\?use"\)/m,
  );
  assert.match(stdout, /^b\/user\.ts:.* brings another "y"\. Put one in braces/m);
  app.write({ 'a/user.ts': "import { x } from '../a/m.js?use'; x.toFixed;" });
  assert.equal((await app.cli('types')).status, 0);
  await assertTypeErrors(app, COMPILERS[7]);
});

test('it warns when TypeScript would not see the file', async () => {
  const { stdout, status } = await project({ ...SMALL, 'jsconfig.json': { include: ['src'] } }).cli('types');
  assert.equal(status, 0);
  assert.match(stdout, /^jsconfig\.json:1:1: warning .* Add it to "include"/);
});

test('--watch follows new files, changed targets and a broken configuration', async () => {
  const app = project(SMALL);
  const { child, result, stop } = startService(NODE, [CLI, 'types', '--watch'], { cwd: app.dir });
  const waitFor = (condition) => until(condition, () => JSON.stringify(result));
  try {
    await waitFor(() => result.stdout.includes('written'));
    app.write({ 'new/deep/file.js': "import '../../m.js?use=/^[bc]/';" });
    await waitFor(() => app.read(OUT).includes('export { b }'));
    app.write({ 'jsconfig.json': { extends: './none.json' } });
    await waitFor(() => result.stderr.includes('cannot be read'));
    app.write({ 'jsconfig.json': {}, 'm.js': constants('a', 'b', 'c') });
    await waitFor(() => app.read(OUT).includes('export { b, c }'));
    assert.equal(child.exitCode, null);
  } finally {
    await stop();
  }
});
