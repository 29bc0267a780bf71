// What passes `types`, tsc and `check` runs.
import assert from 'node:assert/strict';
import { format } from 'prettier';
import { test } from '../../support/harness.js';
import { project } from '../../support/project.js';
import { assertTypeErrors, EACH_COMPILER } from '../../support/tsc.js';

const FAILS = [
  'Array.from({ length: 2 }, () => base)',
  'Array.from(process.argv, () => base)',
  "'a b'.split(' ').map(() => base)",
  "process.env.PATH.split(':').filter(Boolean).forEach(() => base)",
  'Object.entries(process.env).reduce(() => base, 0)',
  "JSON.parse('[1]').flatMap(() => base)",
  '[...process.argv].some(() => base)',
  '[2, 1].toSorted(() => base)',
  '[1, 2].filter(Boolean).findLast(() => base)',
  "'abc'.replace(/b/, () => base)",
  'new Set([1]).forEach(() => base)',
  'new Array(2).fill(0).map(() => base)',
  "JSON.parse('1', () => base)",
  'Reflect.apply(() => base, null, [])',
  "fs.readdirSync('.').map(() => base)",
];
const RUNS = [
  'Array.from({ length: 0 }, () => base)',
  '[].filter(Boolean).map(() => base)',
  '[1].sort(() => base)',
  'new Map().forEach(() => base)',
  '({ map: (later) => later }).map(() => base)',
  'process.argv.map(() => () => base)',
  'stream.Readable.from([1]).map(() => base)',
  "'a'.split('').values().map?.(() => base)",
];

test('check follows the callbacks of built-ins that call at once, as Node does', async () => {
  const shapes = [...FAILS, ...RUNS];
  const files = shapes.flatMap((code, at) => [
    [`a${at}.js`, `import './b${at}.js'; export const base = 1;`],
    [
      `b${at}.js`,
      `import fs from 'node:fs'; import stream from 'node:stream'; import { base } from './a${at}.js'; ${code};`,
    ],
  ]);
  const app = project(Object.fromEntries(files));
  const entries = shapes.map((_, at) => `a${at}.js`);
  const ran = await app.importEach(
    entries.map((entry) => `./${entry}`),
    [],
  );
  assert.deepEqual(
    shapes.filter((_, at) => ran[at].code),
    FAILS,
  );
  const { findings } = JSON.parse((await app.cli('check', '--json', ...entries)).stdout);
  assert.deepEqual(
    shapes.filter((_, at) => findings.some(({ file }) => file === `b${at}.js`)),
    FAILS,
  );
});

test('check reports a bare-imported name in a file that does not import it', async () => {
  const app = project({
    'c.js': 'export const red = 1, test = 2;',
    'a.js': "import './c.js?use'; red;",
    'uses.js': 'export const f = () => ({ red, again: red });',
    'view.tsx': 'export const v = <p>{red}</p>;',
    'runner.js': 'test();',
    'own.js': 'export const f = (red) => red.red;',
    'tests.js': "if (typeof red !== 'undefined') red;",
    'told.ts': 'declare const red: number; export const r = red;',
  });
  const { findings } = JSON.parse((await app.cli('check', '--json')).stdout);
  assert.deepEqual(
    findings.map(({ file, severity }) => `${file} ${severity}`),
    ['runner.js warning', 'uses.js error', 'view.tsx error'],
  );
});

const TYPED = {
  'tsconfig.json': {
    compilerOptions: { strict: true, module: 'nodenext', target: 'es2022', types: [], skipLibCheck: false },
  },
  'm.ts': `export class Counter { constructor(_: { start: number; mode?: 'up' | 'down' }) {} next() { return 1; } }
export class Plain { next() { return 1; } }
export const make = (_?: { start?: number }) => ({ next: () => 'one' });`,
  'env.ts': `export interface Shape { n: number }
export const exportMenu = { tags: { t: ['list'] }, params: { keys: { type: 'json' } },
  generate: { list: ({ args }: { args: { keys: string[] } }) => args.keys },
  fallback: ({ name }: { name: string }): string | undefined => name };`,
  'units.ts': "export const metre = 1; export const exportMenu = { tags: { t: ['metre'] } };",
  'index.ts': "export * from './env.js';\r\nexport * from './units.js';",
  'main.ts': `import { next as a } from './m.js?use&new=Counter&with.start=1&with.mode=up';
import { next as b } from './m.js?use&new=Counter&with.start=1&with.mdoe=up';
import { next as c } from './m.js?use&new=Counter&with.start=one';
import { next as d } from './m.js?use&new=Counter';
import { next as e } from './m.js?use&new=make';
import { next as f } from './m.js?use&new=make&with.strat=1';
import { next as g } from './m.js?use&new=Plain&with.start=1';
import { HOST, Shape } from './env.js?use';
import * as all from './index.js?use=:t&with.keys=["a"]';
import './index.js?use=metre,list(as=keys,keys=[])';
export const fine: [number, string, string, Shape, string[], number, string[]] = [a(), e(), HOST, { n: metre }, all.list, all.metre, keys];
b(); // wrong
c(); // wrong
d(); // wrong
f(); // wrong
g(); // wrong
HOST.toFixed(); // wrong
all.list.toFixed(); // wrong
`,
};

for (const [version, compiler, tier] of EACH_COMPILER) {
  tier(
    `TypeScript ${version} knows factories, fallbacks and menus behind a barrel, and checks the arguments of new`,
    async () => {
      const app = project(TYPED);
      const { stdout, status } = await app.cli('types');
      assert.match(stdout, /index\.ts:1:1: .*TS2308/);
      assert.equal(status, 1);
      assert.equal((await app.cli('types', '--fix')).status, 0);
      assert.equal(app.read('index.ts'), `${TYPED['index.ts']}\r\nexport const exportMenu = {};\r\n`);
      await assertTypeErrors(app, compiler, ['main.ts']);
    },
  );
}

test('types --check accepts a file that Prettier has formatted, and still sees a change', async () => {
  const app = project(TYPED);
  await app.cli('types', '--fix');
  const written = app.read('importspec-env.d.ts');
  const options = { parser: 'typescript', singleQuote: true, useTabs: true };
  assert.equal(await format(written, options), written);
  app.write({ 'importspec-env.d.ts': await format(written.replaceAll('// prettier-ignore\n', ''), options) });
  assert.equal((await app.cli('types', '--check')).status, 0);
  app.write({ 'more.ts': "export { metre } from './units.js?use=:t';" });
  assert.equal((await app.cli('types', '--check')).status, 1);
});

const OLD_FORM = `// Written by \`importspec types\`. Do not edit.
/* eslint-disable */

declare module "*./box.js?use&new" {
  // @ts-ignore
  type _1 = typeof import("./box.js");
  // @ts-ignore
  import { default as _0 } from "./box.js";
  const _2: (new () => {}) & { __esModule: true } & { [K in keyof Pick<InstanceType<typeof _0>, "open" & keyof InstanceType<typeof _0>>]: OmitThisParameter<InstanceType<typeof _0>[K]> };
  class _module extends _2 {}
  namespace _module { export {  }; }
  // @ts-ignore
  export = _module;
}

declare module "importspec:es-module" {
  interface __esModule {}
}
`;

test('types --check accepts what release 0.1.0 wrote for new, and types replaces it', async () => {
  const app = project({
    'tsconfig.json': { compilerOptions: { module: 'nodenext', strict: true } },
    'box.ts': 'export default class Box { open() { return 1; } }',
    'main.ts': "import { open } from './box.js?use&new'; open();",
    'importspec-env.d.ts': OLD_FORM,
  });
  const { status, stdout } = await app.cli('types', '--check');
  assert.deepEqual([status, stdout.includes('does not yet check the arguments of new')], [0, true]);
  await app.cli('types');
  assert.match(app.read('importspec-env.d.ts'), /arguments of new do not fit/);
});
