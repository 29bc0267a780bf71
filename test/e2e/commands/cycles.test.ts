import assert from 'node:assert/strict';
import { test } from '../../support/harness.js';
import { LOADER, project } from '../../support/project.js';
import { random } from '../../support/random.js';

const SHAPES = {
  'main.js': "import { Shape } from './shape.js'; console.log(Shape.make().length);",
  'shape.js': `import { Square } from './square.js';
import { Cube } from './cube.js';
export class Shape { static make = () => [new Square(), new Cube()]; }`,
  'square.js': "import { Shape } from './shape.js';\nexport class Square extends Shape {}",
  'cube.js': "import { Square } from './square.js';\nexport class Cube extends Square {}",
};

test('a class that extends too early is an error, and the lazy edges that check names mend it', async () => {
  const app = project(SHAPES);
  assert.deepEqual(await app.cli('check', 'main.js'), {
    stdout:
      'square.js:2:29: error ERR_IMPORTSPEC_CYCLE: "Shape" is used before shape.js has initialised, in the cycle ' +
      'shape.js -> square.js -> shape.js, when the program starts at main.js. Write "./square.js?use&lazy" at ' +
      'shape.js:1:24 and "./cube.js?use&lazy" at shape.js:2:22.\n' +
      'cycle (error): cube.js -> square.js -> shape.js -> cube.js\n' +
      '4 files, 1 cycle, 1 error, 0 warnings\n',
    stderr: '',
    status: 1,
  });
  assert.equal(
    (await app.cli('check', '--graph')).stdout,
    `flowchart LR
  subgraph c0 ["Cycle 1 (error)"]
    c0f0["cube.js"]
    c0f1["shape.js"]
    c0f2["square.js"]
    c0f0 --> c0f2
    c0f1 -. make lazy .-> c0f2
    c0f1 -. make lazy .-> c0f0
    c0f2 --> c0f1
  end
`,
  );
  app.write({ 'shape.js': SHAPES['shape.js'].replaceAll(".js'", ".js?use&lazy'") });
  assert.equal((await app.cli('check', 'main.js')).stdout, '4 files, 0 cycles, 0 errors, 0 warnings\n');
  assert.equal(await app.output(), '2');
});

/** Gives the entries that `check` accuses, and those that Node fails to run. */
async function verdicts(app, entries) {
  const { findings } = JSON.parse((await app.cli('check', '--json', ...entries)).stdout);
  app.write({
    'run.js': `for (const entry of ${JSON.stringify(entries)}) await import('./' + entry).catch(() => console.log(entry));`,
  });
  const accused = entries.filter((entry) => findings.some(({ file }) => file.split('/')[0] === entry.split('/')[0]));
  return { accused, failed: (await app.output('run.js', ['--no-warnings', ...LOADER])).split('\n') };
}

const FAIL = [
  'value;',
  'typeof value;',
  'ns.value;',
  'anonymous;',
  'old.length;',
  'usesValue();',
  'arrow;',
  'made();',
  'x_value;',
  'bare;',
  'again;',
  'export default value;',
  '({ value });',
  '`${value}`;',
  'if (value) {}',
  '(() => value)();',
  '{ const other = value; }',
  'const own = () => value; own();',
  'class A { static a = value; }',
  'class A { static { value; } }',
  'class A { [value]() {} }',
  'Object.keys(ns);',
  '({ ...ns });',
  'usesValue.apply(null, []);',
  'usesValue.bind(null)();',
  '[1].filter(() => value);',
  '[1].reduce(() => value, 0);',
  'Object.entries({ a: 1 }).forEach(() => value);',
  'Array.from([1], () => value);',
  'Uint8Array.from([1], () => value);',
  'new Float64Array(2).map(() => value);',
  "new URLSearchParams('a=1').forEach(() => value);",
  'await new Promise((resolve) => resolve(value));',
  '({ get a() { return value; } }).a;',
  'class A { constructor() { this.init(); } } class B extends A { init() { value; } } new B();',
];
const PASS = [
  'hoisted();',
  'new Uint8Array(0).map(() => value);',
  'ns.hoisted();',
  'ns;',
  'old;',
  'made;',
  'export { value };',
  '() => value;',
  '({ value: 1 }).value;',
  'if (0) value;',
  '0 && value;',
  '1 ? 0 : value;',
  'try { value; } catch {}',
  'for (const _ of []) value;',
  'null?.[value];',
  '{ let value; value; }',
  '((value) => value)();',
  '(function () { if (1) return; value; })();',
  '(function () { value; var value; })();',
  '(function* () { value; })();',
  '(async () => { await new Promise(() => {}); value; })();',
  'class A { a = value; b() { value; } value() {} }',
  'value: { break value; }',
  'const { a = value } = { a: 1 };',
  '(class value { static a = value; });',
  '[].filter(() => value); [1].reduce(() => value);',
  'usesValue.bind(null);',
  'new Promise(() => value).catch(() => {});',
  'switch (2) { case 1: value; }',
];

test("check follows an iterator's callbacks once items are drawn, and not before", async () => {
  const draws = [
    '.map(() => value).toArray()',
    '.filter(() => value).map(String).some(Boolean)',
    '.forEach(() => value)',
  ];
  for (const calls of [...draws, '.map(() => value)', '.filter(() => value).map(String)']) {
    const app = project({
      'a.js': "import './b.js'; export const value = 1;",
      'b.js': `import { value } from './a.js'; new Set(process.argv).values()${calls};`,
    });
    assert.equal((await app.cli('check', 'a.js')).status, Number(draws.includes(calls)), calls);
  }
});

test('check accuses exactly the top-level uses that stop Node', async () => {
  const cases = [...FAIL, ...PASS];
  const files = cases.flatMap((code, index) => [
    [
      `${index}/a.js`,
      `import './b.js'; export const value = 1, arrow = () => 1; export var old = ''; export default 1;
      export function hoisted() {} export function usesValue() { return value; }
      export const exportMenu = { generate: { made: () => () => 1 } };`,
    ],
    [
      `${index}/b.js`,
      `import anonymous, { value, old, hoisted, usesValue, arrow } from './a.js'; import * as ns from './a.js';
      import { made, x_value } from './a.js?use=made,value(prefix=x_)'; import './a.js?use=value(as=bare)';
      import { again } from './c.js'; ${code}`,
    ],
    [`${index}/c.js`, "export { value as again } from './a.js';"],
  ]);
  const { accused, failed } = await verdicts(
    project(Object.fromEntries(files)),
    cases.map((_, index) => `${index}/a.js`),
  );
  const codeOf = (entry) => cases[parseInt(entry, 10)];
  assert.deepEqual(failed.map(codeOf), FAIL);
  assert.deepEqual(accused.map(codeOf), FAIL);
});

test('in random graphs, check accuses exactly the programs that Node cannot run', async () => {
  const { below, some, chance } = random(7);
  const entries = Array.from({ length: 120 }, (_, graph) => `${graph}/0.js`);
  const files = entries.flatMap((_, graph) => {
    const ids = Array.from({ length: 2 + below(5) }, (_, id) => id);
    return ids.map((id) => {
      const imports = [...new Set(some(ids, 3))].filter((other) => other !== id);
      const lines = imports.map(
        (n) => `import { v${n} } from './${n}.js${chance(50) ? '?use' : ''}'; ${chance(35) ? `v${n};` : ''}`,
      );
      return [`${graph}/${id}.js`, `${lines.join('\n')} export const v${id} = 1;`];
    });
  });
  const { accused, failed } = await verdicts(project(Object.fromEntries(files)), entries);
  assert.ok(failed.length > 15 && failed.length < 100, String(failed.length));
  assert.deepEqual(accused, failed);
});

test('a cycle is judged by the way that the program enters it', async () => {
  const app = project({
    'a.js': "import './b.js'; export const a = 1;",
    'b.js': "import { a } from './a.js'; export const b = a;",
    'good.js': "import './b.js'; await import('./a.js');",
    'bad.js': "await import('./a.js');",
  });
  const good = await app.cli('check', 'good.js');
  assert.deepEqual(
    [good.stdout, good.status],
    ['cycle: a.js -> b.js -> a.js\n3 files, 1 cycle, 0 errors, 0 warnings\n', 0],
  );
  assert.match((await app.cli('check')).stdout, /starts at bad\.js\. Add `import '\.\/b\.js';` at bad\.js:1:1/);
});

test('a lazy import that is used at top level, although its target needs the file, is an error', async () => {
  const app = project({
    'a.js': "import { B } from './b.js?use&lazy';\nexport class A {}\nnew B();",
    'b.js': "import { A } from './a.js'; export class B extends A {}",
  });
  assert.match(
    (await app.cli('check', 'a.js')).stdout,
    /^a\.js:3:5: error ERR_IMPORTSPEC_CYCLE: "B" .* b\.js -> a\.js -> b\.js/,
  );
  assert.match(await app.failure('a.js'), /ERR_IMPORTSPEC_CYCLE/);
});
