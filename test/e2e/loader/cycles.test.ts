import assert from 'node:assert/strict';
import { slowTest, test } from '../../support/harness.js';
import { LOADER, project, TSX } from '../../support/project.js';
import { random } from '../../support/random.js';

test('two files that call each other by spec run as they do without specs, from either entry', async () => {
  const files = (spec) => ({
    'a.js': `import { b } from './b.js${spec}'; export function a() { return 'a'; } console.log('a calls', b());`,
    'b.js': `import * as ns from './a.js${spec}'; export function b() { return 'b' + ns.a(); } console.log('b calls', ns.a());`,
  });
  for (const entry of ['a.js', 'b.js']) {
    assert.equal(await project(files('?use=:all')).output(entry), await project(files('')).output(entry, []));
  }
});

function ring(name, size, pause) {
  const file = (i) => `./${name}-${i % size}.js`;
  return Array.from({ length: size }, (_, i) => [
    file(i),
    `import { walk, label } from '${file(i + 1)}?use&with.n=${i}';
    import { tell } from '${file(i + 1)}?use&object=object';
    import made, { count } from '${file(i + 1)}?use&new=Counter&with.start=${i}';
    import old, { say } from '${file(i + 1)}?use&new=Old';
    const stored = { walk, tell, count };
    ${pause(i) ? 'await new Promise((resolve) => setTimeout(resolve));' : ''}
    export const exportMenu = { generate: {
      walk: () => (steps) => steps === 0 ? id : id + ',' + walk(steps - 1),
      label: ({ args }) => 'from ' + args.n + ' to ' + id,
    } };
    const id = ${i};
    export const object = { tell() { return this === object && id; } };
    export class Counter { #n; constructor({ start }) { this.#n = start; } count() { return ++this.#n; } }
    export function Old() {} Old.prototype.say = () => id;
    export const report = () => [walk(2), stored.walk(0), typeof label, label, tell(), stored.tell(), count(), stored.count(),
      typeof made, typeof old, say()].join(' ');`,
  ]);
}

function ringReport(size) {
  return Array.from({ length: size }, (_, i) => {
    const [next, second, third] = [1, 2, 3].map((step) => (i + step) % size);
    return `${next},${second},${third} ${next} string from ${i} to ${next} ${next} ${next} ${i + 1} ${i + 2} object object ${next}`;
  }).join('\n');
}

for (const size of [2, 3, 50]) {
  slowTest(`a ring of ${size} gives one result from every entry, with and without top-level await`, async () => {
    const pauses = [() => false, () => true, (i) => i % 2 === 1];
    // Each entry gets a ring of its own, so that one process can try them all. In the large ring, the entries take
    // turns at the patterns of await.
    const runs = Array.from({ length: size }, (_, entry) => pauses.map((pause, kind) => ({ entry, pause, kind })))
      .flat()
      .filter(({ entry, kind }) => size < 50 || kind === entry % 3)
      .map((run) => ({ ...run, name: `r${run.kind}e${run.entry}` }));
    const reports = (name) =>
      `for (let i = 0; i < ${size}; i++) console.log((await import('./${name}-' + i + '.js')).report());`;
    const app = project({
      ...Object.fromEntries(runs.flatMap(({ name, pause }) => ring(name, size, pause))),
      'dynamic.js': runs
        .map(
          ({ name, entry }) => `await import('./${name}-${entry}.js${entry % 2 ? '?use=walk' : ''}'); ${reports(name)}`,
        )
        .join('\n'),
      'static.js': `${Array.from({ length: size }, (_, i) => `import { report as r${i} } from './r0e0-${i}.js';`).join('')}
        for (const report of [${Array.from({ length: size }, (_, i) => `r${i}`)}]) console.log(report());`,
    });
    assert.equal(await app.output('dynamic.js'), runs.map(() => ringReport(size)).join('\n'));
    assert.equal(await app.output('static.js'), ringReport(size));
    assert.equal(await app.output('static.js', [...TSX, ...LOADER]), ringReport(size));
  });
}

test('use before initialisation is a CYCLE error with the loop', async () => {
  const uses = ['g()', 'new g()', 'k + 1', 'k.size', '`${k}`', 'class X extends g {}', 'm()', 'n()'];
  const app = project(
    Object.fromEntries(
      uses.flatMap((use, i) => [
        [
          `${i}/a.js`,
          "import './b.js'; export const o = { m() {} }; export function C() {} C.prototype.n = () => {}; export const exportMenu = { generate: { g: () => class {}, k: () => 1 } };",
        ],
        [`${i}/b.js`, "import './c.js';"],
        [
          `${i}/c.js`,
          `import { g, k } from './a.js?use'; import { m } from './a.js?use&object=o'; import { n } from './a.js?use&new=C'; ${use};`,
        ],
      ]),
    ),
  );
  const message =
    /"[gkmn]" was used before a\.js had initialised, in the cycle a\.js -> b\.js -> c\.js -> a\.js\. .*"lazy"/;
  await app.expect(Object.fromEntries(uses.map((_, i) => [`./${i}/a.js`, ['CYCLE', message]])));
});

test('a target that calls back into its importer gets a CYCLE error too', () =>
  project({
    'a.js': "import { g } from './b.js?use'; export function viaA() { return g(); }",
    'b.js': "import { viaA } from './a.js'; export const exportMenu = { generate: { g: () => () => 1 } }; viaA();",
  }).expect({ './a.js': ['CYCLE', /"g" was used before b\.js .* b\.js -> a\.js -> b\.js/] }));

test('an object in a file that the loader leaves alone is bound once it exists', async () => {
  const app = project({
    'a.js':
      "import { later } from './b.js'; export const o = { m: () => 'm' }; export class C { n() { return 'n'; } } console.log(later());",
    'b.js':
      "import { m } from './a.js?use&object=o'; import c, { n } from './a.js?use&new=C'; export const later = () => m() + n() + typeof c;",
  });
  assert.equal(await app.output('a.js'), 'mnobject');
});

test('a generator or a target that throws in a cycle gives its own error, once', async () => {
  const b = "import { g } from './a.js?use'; export const use = () => g();";
  const app = project({
    'generator/a.js':
      "import './b.js'; export const exportMenu = { generate: { g() { console.log('ran'); throw new Error('own'); } } };",
    'generator/b.js': b,
    'target/a.js':
      "import './b.js'; export const exportMenu = { generate: { g: () => console.log('ran') } }; await 0; throw new Error('own');",
    'target/b.js': b,
    'main.js': `for (const folder of ['generator', 'target']) {
      await import('./' + folder + '/a.js').catch((error) => console.log(folder, error.message));
      await new Promise((resolve) => setTimeout(resolve, 20)); }`,
  });
  assert.equal(await app.output(), 'ran\ngenerator own\ntarget own');
});

/** Random graphs with cycles. `statement` words one import; `body` adds to each file. */
function graphs(seed, count, statement, body) {
  const { below, chance } = random(seed);
  const files = {};
  const entries = [];
  for (let graph = 0; graph < count; graph++) {
    const size = 2 + below(6);
    const pauses = chance(50);
    for (let file = 0; file < size; file++) {
      const targets = [...new Set(Array.from({ length: 1 + below(3) }, () => below(size)))];
      const imports = targets.map((target) => statement(`./${graph}-${target}.js`, target, below(5)));
      const name = `${graph}-${file}`;
      files[`${name}.js`] = `${imports.join('\n')}
        console.log('start ${name}'); ${pauses && chance(35) ? 'await new Promise((resolve) => setImmediate(resolve));' : ''}
        ${body(name, targets)} console.log('end ${name}');`;
    }
    entries.push(`await import('./${graph}-${below(size)}.js');`);
  }
  return { ...files, 'main.js': entries.join('\n') };
}

test('with plain specs, random graphs run exactly as they do without', async () => {
  const body = (name, targets) => `export function f() { return '${name}'; } export var v = '${name}';
    console.log(${targets.map((target) => `f${target}(), v${target}`)});`;
  const plain = (file, n) => `import { f as f${n}, v as v${n} } from '${file}';`;
  const withSpec = (file, n, form) =>
    [
      `import { f as f${n}, v as v${n} } from '${file}?use';`,
      `import { f${n}, v${n} } from '${file}?use&suffix=${n}';`,
      `import '${file}?use=/^[fv]$/&suffix=${n}';`,
      `import { f${n}, v${n} } from '${file}?use=f,v&suffix=${n}'; import * as ns${n} from '${file}?use=f,v&suffix=${n}';`,
      `import * as ns${n} from '${file}?use=f,v'; import { f as f${n}, v as v${n} } from '${file}?use=f,v';`,
    ][form];
  const expected = await project(graphs(11, 80, plain, body)).output('main.js', []);
  assert.ok(expected.includes('undefined'), 'some file must run before one that it imports');
  assert.equal(await project(graphs(11, 80, withSpec, body)).output(), expected);
});

test('in random graphs, each generator runs once, and after its target', async () => {
  const files = graphs(
    23,
    60,
    (file, n) => `import { g as g${n} } from '${file}?use';`,
    (name, targets) => `export const exportMenu = { generate: { g({ importer }) {
        console.log('generate ${name}', importer.match(/([^/]*)\\.js$/)[1]); return '${name}'; } } };
      process.on('beforeExit', () => { ${targets.map((n) => `if (g${n} !== '${name.split('-')[0]}-${n}') throw new Error('${name}');`).join('')} });`,
  );
  const app = project({ ...files, 'main.js': `process.setMaxListeners(0);${files['main.js']}` });
  const lines = (await app.output()).split('\n');
  const started = lines.filter((line) => line.startsWith('start')).map((line) => line.split(' ')[1]);
  const edges = started.flatMap((name) =>
    [...files[`${name}.js`].matchAll(/'\.\/(.*?)\.js\?use'/g)].map((match) => `generate ${match[1]} ${name}`),
  );
  assert.deepEqual(lines.filter((line) => line.startsWith('generate')).toSorted(), edges.toSorted());
  for (const edge of edges) assert.ok(lines.indexOf(edge) > lines.indexOf(`end ${edge.split(' ')[1]}`), edge);
});
