import assert from 'node:assert/strict';
import { testCases } from '../../support/cases.js';
import { COLOURS, LOG } from '../../support/fixtures.js';
import { inThread, test } from '../../support/harness.js';
import { LOADER, project, TSX } from '../../support/project.js';

const HEAVY = `console.log('ran');
export const fn = (x) => x + 1, map = new Map([['k', 'v']]), number = 5, computed = Number('6'), text = \`t\`;
export class Box { #v; static #made = 0; constructor(v) { this.#v = v; Box.#made++; } get v() { return this.#v; } static made() { return this.#made; } }
export let live = 0; export const bump = () => live++; export default function main() { return 'main'; }`;

test('a namespace runs its target at the first read, and gives real, live values', async () => {
  const app = project({
    'heavy.js': HEAVY,
    'again.js': "export * as ns from './heavy.js?use=number&lazy';",
    'main.js': `import main, * as heavy from './heavy.js?use&lazy'; import { ns } from './again.js';
      const dynamic = await import('./heavy.js?use=fn&lazy&prefix=x_');
      console.log('start', 'fn' in heavy, Object.keys(dynamic).join());
      heavy.bump(); console.log(heavy.number, heavy.live, heavy.map instanceof Map, ns.number, dynamic.x_fn === heavy.fn, main());`,
  });
  assert.equal(await app.output(), 'start true x_fn\nran\n5 1 true 5 true main');
});

test('a named import stands in until its first use, and is the real value after', async () => {
  const uses = { 'fn(1)': '2', "map.get('k')": 'v', 'new Box(3).v': '3', 'Box.made()': '0', '[...map].join()': 'k,v' };
  for (const [use, expected] of Object.entries(uses)) {
    const main = `import { fn, map, Box } from './heavy.js?use&lazy'; console.log('start'); console.log(${use});
      const real = await import('./heavy.js'); console.log(map.get === real.map.get, Box.made === real.Box.made);`;
    assert.equal(await project({ 'heavy.js': HEAVY, 'main.js': main }).output(), `start\nran\n${expected}\ntrue true`);
  }
});

test('a lazy class that is compared, passed, extended or used as a key is the real class', async () => {
  const uses = [
    'const kept = Box',
    'const kept = [Box][0]',
    'const kept = ((given) => given)(Box)',
    'const kept = Object.getPrototypeOf(class extends Box {})',
    'const [kept] = new Map([[Box, 1]]).keys()',
    'const { Box: kept } = { Box }',
  ];
  for (const use of uses) {
    const main = `import { Box } from './heavy.js?use&lazy'; ${use};
      console.log(kept === new Box(1).constructor, kept === (await import('./heavy.js')).Box);`;
    const { stdout, stderr } = await project({ 'heavy.js': HEAVY, 'main.js': main }).node([...LOADER, 'main.js']);
    assert.equal(stdout, 'ran\ntrue true\n', use);
    assert.match(stderr, /IMPORTSPEC_LAZY_EAGER/, use);
  }
});

test('a lazy function that is only passed on stays lazy, and is one value before and after, in every importer', async () => {
  const app = project({
    'heavy.js': HEAVY,
    'other.js': "import { fn } from './heavy.js?use=fn&lazy'; export const remove = (set) => set.delete(fn);",
    'main.js': `import { fn } from './heavy.js?use&lazy'; import { remove } from './other.js';
      const [mine, theirs] = [new Set([fn]), new Set([fn])];
      console.log('start'); console.log(fn(1), mine.delete(fn), remove(theirs));`,
  });
  assert.equal(await app.output(), 'start\nran\n2 true true');
});

test('lazy works for CommonJS, JSON, built-ins, generators, methods, bare imports and includes', async () => {
  const app = project({
    'heavy.js': HEAVY,
    'log.js': LOG,
    'old.cjs': "console.log('old ran'); module.exports = { ['f']: () => 'f' };",
    'data.json': { n: 1 },
    'prelude.js': "export const exportMenu = { include: ['./heavy.js?use=fn&lazy'] };",
    'main.js': `import { f } from './old.cjs?use&lazy'; import * as data from './data.json?use&lazy'; import 'node:path?use=join&lazy';
      import { log } from './log.js?use&lazy&with.level=lazy'; import { get } from './heavy.js?use&object=map&lazy';
      import { fn } from './prelude.js?use';
      console.log('start'); log([f(), data.n, join('a', 'b'), get('k'), fn(1)].join());`,
  });
  assert.equal(await app.output(), 'start\nold ran\nran\nmain.js lazy f,1,a/b,v,2');
});

test('mistakes show at start-up where the source shows them, and at first use otherwise', () =>
  project({
    'heavy.js': HEAVY.replace("console.log('ran');", ''),
    'barrel.js': "export * from './heavy.js';",
    'old.cjs': 'exports.limit = 3;',
    'data.json': { n: 1 },
    'awaits.js': "import './deep.js'; export const f = () => {};",
    'deep.js': 'async function inner() { await 0; } await inner();',
    'throws.js': "export const f = () => {}; throw Object.assign(new Error('mine'), { code: 'MINE' });",
    ...Object.fromEntries(
      [
        "import { number } from './heavy.js?use&lazy';",
        "import { text } from './barrel.js?use&lazy';",
        "import { limit } from './old.cjs?use&lazy';",
        "import { n } from './data.json?use&lazy';",
        "import { sep } from 'node:path?use&lazy';",
        "import { computed } from './heavy.js?use&lazy'; computed.toFixed();",
        "import { f } from './awaits.js?use&lazy'; f();",
        "import { f } from './throws.js?use&lazy'; f();",
        "import { fn } from './heavy.js?use=:all&lazy'; export default fn(1);",
      ].map((source, i) => [`${i}.js`, source]),
    ),
  }).expect({
    ...Object.fromEntries([0, 1, 2, 3, 4, 5].map((i) => [`./${i}.js`, ['LAZY', /is a primitive.*import \* as/]])),
    './6.js': ['LAZY', /deep\.js has top-level await/],
    './7.js': ['MINE', /^mine$/],
    './8.js': { default: 2 },
    './heavy.js?use=nope&lazy': ['NOT_EXPORTED', /"nope"/],
    './nope.js?use&lazy': ['ERR_MODULE_NOT_FOUND', /nope\.js/],
  }));

test('a use that no stand-in can serve makes the import at once, with one warning that gives its place', async () => {
  const served = [
    'config.port',
    'const { port } = config',
    '({ ...config })',
    "'port' in config",
    'config?.port',
    '((config) => config)(1)',
    '({ config: 1 }).config',
    '[fn].length',
    'typeof fn',
    '/* config */ "config"',
  ];
  const unserved = [
    'config ? 1 : 2',
    'String(config)',
    '({ config })',
    'typeof config',
    'config === 1',
    'export { config }',
    'export default config',
  ];
  const uses = [...served, ...unserved];
  const app = project({
    ...Object.fromEntries(
      uses.flatMap((use, i) => [
        [
          `${i}/t.js`,
          `globalThis.ran = true; export const config = { port: 80 }; export function fn() {} export class Box {}`,
        ],
        [
          `${i}/use.js`,
          `import { config, fn, Box } from './t.js?use&lazy'; console.log(globalThis.ran ?? false);\n${use};`,
        ],
      ]),
    ),
    'main.js': `for (let i = 0; i < ${uses.length}; i++) { delete globalThis.ran; await import('./' + i + '/use.js'); }`,
  });
  const { stdout, stderr } = await app.node([...LOADER, 'main.js']);
  assert.deepEqual(
    stdout.trimEnd().split('\n'),
    uses.map((use) => String(unserved.includes(use))),
    stderr,
  );
  const places = [
    ...stderr.matchAll(/IMPORTSPEC_LAZY_EAGER.* at file:.*\/(\d+\/use\.js:\d+:\d+), .*import \* as/g),
  ].map((match) => match[1]);
  assert.deepEqual(
    places,
    unserved.map((use) => `${uses.indexOf(use)}/use.js:2:${use.indexOf('config') + 1}`),
  );
});

test('an import that breaks a cycle keeps its stand-in, and check warns of both kinds', async () => {
  const app = project({
    'base.js':
      "import { table } from './sub.js?use&lazy'; export class Base { static keys = () => Object.keys(table); }",
    'sub.js': "import { Base } from './base.js'; export const table = { Sub: class extends Base {} };",
    'flag.js': 'export const on = Boolean(0);',
    'main.js': "import { Base } from './base.js'; console.log(Base.keys().join());",
    'eager.js': "import { on } from './flag.js?use&lazy';\nif (on) {}",
  });
  const run = await app.node([...LOADER, 'main.js']);
  assert.equal(run.stdout, 'Sub\n');
  assert.match(run.stderr, /IMPORTSPEC_LAZY_STAND_IN.* at file:.*\/base\.js:1:\d+/);
  const { stdout, status } = await app.cli('check');
  assert.match(
    stdout,
    /^base\.js:1:\d+: warning IMPORTSPEC_LAZY_STAND_IN: .*\neager\.js:2:5: warning IMPORTSPEC_LAZY_EAGER: /,
  );
  assert.equal(status, 0);
});

test('a lazy named import follows a variable that its module sets again', async () => {
  const app = project({
    't.js': 'export let current = { n: 1 }; export const swap = () => { current = { n: 2 }; };',
    'main.js':
      "import { current, swap } from './t.js?use&lazy'; console.log(current.n); swap(); console.log(current.n);",
  });
  assert.equal(await app.output(), '1\n2');
});

const SHAPES = {
  'base.js': `import { Square } from './square.js?use&lazy'; import * as rectangles from './rectangle.js?use&lazy';
    console.log('base'); export class Shape { static all() { return [new Square(), new rectangles.Rectangle()]; } }
    setTimeout(() => console.log(Shape.all().map((shape) => shape.constructor.name + (shape instanceof Shape)).join()));`,
  'rectangle.js':
    "import { Shape } from './base.js'; console.log('rectangle'); export class Rectangle extends Shape {}",
  'square.js':
    "import { Rectangle } from './rectangle.js'; console.log('square'); export class Square extends Rectangle {}",
};

test('a base class that lazily imports its subclasses works from every entry', async () => {
  const app = project(SHAPES);
  for (const entry of Object.keys(SHAPES)) {
    assert.equal(await app.output(entry), 'base\nrectangle\nsquare\nSquaretrue,Rectangletrue', entry);
  }
});

test('a lazy target that needs a file which is still running is a CYCLE error', () =>
  project({
    'a.js': "import { b } from './b.js?use&lazy'; b();",
    'b.js': "import './a.js'; export const b = () => {};",
  }).expect({ './a.js': ['CYCLE', /"b" .* b\.js -> a\.js -> b\.js/] }));

/** Where hooks cannot run at first use, the target is imported at once, with one warning. */
async function expectLazyOrWarning(app, entry, flags, rest) {
  const { stdout, stderr, status } = await app.node([...flags, entry]);
  assert.equal(status, 0, stderr);
  assert.equal(stdout, `${inThread ? 'start\nran' : 'ran\nstart'}\n${rest}\n`);
  if (inThread) assert.equal(stderr, '');
  else assert.equal(stderr.match(/cannot run hooks at first use/g).length, 1);
}

test('a lazy target runs once under tsx, also when another file imports it plainly', async () => {
  const app = project({
    'heavy.ts': "console.log('ran'); export const f = (): object => f;",
    'plain.ts': "export { f } from './heavy.js';",
    'main.ts': `import { f } from './heavy.js?use&lazy'; import * as ns from './heavy.js?use=f&lazy';
      console.log('start'); console.log(f() === (await import('./plain.js')).f, ns.f === f());`,
  });
  await expectLazyOrWarning(app, 'main.ts', [...TSX, ...LOADER], 'true true');
});

test('specs below a lazy target are honoured', async () => {
  const app = project({
    'c.js': COLOURS,
    'deep.js': "export * from './c.js?use=:warm,!red';",
    'heavy.js':
      "import * as deep from './deep.js'; console.log('ran'); export const names = () => Object.keys(deep).join();",
    'main.js': "import { names } from './heavy.js?use&lazy'; console.log('start'); console.log(names());",
  });
  await expectLazyOrWarning(app, 'main.js', LOADER, 'orange,yellow');
});

test('a lazy barrel is skipped at first use, where hooks can run then', async () => {
  const app = project({
    'index.js': "export { a } from './a.js'; export { b } from './b.js';",
    'a.js': "export const a = () => 'a';",
    'b.js': "console.log('b ran'); export const b = 1;",
    'main.js':
      "import { x_a } from './index.js?use=a&prefix=x_&lazy&direct'; console.log('start'); console.log(x_a());",
  });
  assert.equal(await app.output(), inThread ? 'start\na' : 'start\nb ran\na');
});

test('every kind of generated module can be reached below a lazy target', async () => {
  const app = project({
    'dep.js': "export const a = 'a', b = 'b';",
    'gen.js': "import './dep.js'; export const exportMenu = { optional: ['g'], generate: { g: () => 'g' } };",
    'target.js': `import * as all from './gen.js?use'; import { g } from './gen.js?use'; import * as dep from './dep.js?use&lazy';
      export const report = () => [Object.keys(all).length, g, dep.a].join();`,
    'main.js': "import { report } from './target.js?use&lazy'; console.log(report());",
  });
  assert.equal(await app.output('main.js', ['--no-warnings', ...LOADER]), '0,g,a');
});

testCases('lazy');
