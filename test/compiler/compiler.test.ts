// The stages from a file to its edits and generated modules, for the loader and for output that runs without it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runSync } from '../../src/base/task.js';
import { Compiler, compileStandalone, Queries } from '../../src/compiler/index.js';
import { NAMESPACE } from '../../src/model/index.js';
import { COLOURS, LOG } from '../support/fixtures.js';
import { assertSnapshot, memoryHost } from '../support/memory.js';

const FILES = {
  'colours.js': COLOURS,
  'log.js': LOG,
  'counter.js': 'export default class { next() {} }',
  'old.cjs': 'exports.seen = 1;',
  'data.json': { key: 1 },
  'prelude.js': "export const exportMenu = { include: ['./colours.js?use=red', './log.js?use'] };",
  'heavy.js': 'export let render = () => 1; export function upgrade() { render = () => 2; } export const table = {};',
  'node_modules/lib/package.json': { type: 'module', main: 'index.js', sideEffects: ['c.js'] },
  'node_modules/lib/index.js': "export * from './a.js'; export { b as bee } from './b.js'; export * from './d.js';",
  'node_modules/lib/a.js': 'export const a = 1;',
  'node_modules/lib/b.js': 'export const b = 1;',
  'node_modules/lib/d.js': 'export const d = 1;',
};

const IMPORTERS = {
  'named imports': "import { red, c_blue } from './colours.js?use=red,blue(prefix=c_)';",
  'a bare import': "import './colours.js?use=:warm,!orange';",
  'a namespace': "import * as warm from './colours.js?use=:warm&case=constant';",
  'a star': "export * from './colours.js?use=/^mix/';",
  'a generator': "import { log } from './log.js?use&with.level=debug';",
  methods: "import { next } from './counter.js?use&new';",
  'CommonJS and JSON': "import { seen, unseen } from './old.cjs?use';\nimport { key } from './data.json?use';",
  'a prelude': "import './prelude.js?use';",
  'a barrel': "import { bee, a } from 'lib?use';",
  'lazy names': "import { render, upgrade } from './heavy.js?use&lazy';\nrender(); upgrade();",
  'a lazy name that is used as a value': "import { table } from './heavy.js?use&lazy';\nJSON.stringify(table);",
  calls: "await import('./colours.js?use=red');\nrequire('./old.cjs?use=seen');",
  faults:
    "import { redd } from './colours.js?use';\nimport './colours.js?use=:cold';\nimport './colours.js?use&lazzy';",
};

function standalone(host) {
  const resolveRequired = (specifier, parentURL) => host.resolve(specifier, parentURL, {});
  const nameURL = (url) => url.replace('file:///app/', '');
  return {
    ...host,
    mayRequire: false,
    erasure() {},
    whyNoRequire() {},
    standalone: { nameURL, whyEager() {}, resolveRequired },
  };
}

function show({ source }, { edits, tail, generated, faults }, { warnings }) {
  return [
    ...edits.map(({ start, end, text }) => `- ${source.slice(start, end)}\n+ ${text}`),
    ...(tail ? [`+ ${tail}`] : []),
    ...generated.map((module) => `--- ${module.specifier}\n${module.source.trimEnd()}`),
    ...faults.map(({ at, error }) => `${at.line}:${at.column} ${error.code}: ${error.problem}`),
    ...warnings,
  ].join('\n');
}

for (const [name, source] of Object.entries(IMPORTERS)) {
  test(`the edits and modules for ${name}`, () => {
    const file = { url: 'file:///app/main.js', source };
    const [loader, built] = [0, 1].map(() => memoryHost({ ...FILES, 'main.js': source }));
    const underLoader = runSync(new Compiler().compile(file, loader));
    const sections = [
      `# Under the loader\n${underLoader ? show(file, underLoader, loader) : ''}`,
      `# Without the loader\n${show(file, runSync(compileStandalone(new Compiler(), file, standalone(built))), built)}`,
    ];
    assertSnapshot(name, `${sections.join('\n\n')}\n`);
  });
}

test('an answer names the files that it came from', () => {
  const queries = new Queries(memoryHost(FILES));
  const importer = 'file:///app/main.js';
  queries.draft({ specifier: './prelude.js?use', base: importer, importer, attributes: {}, wanted: NAMESPACE });
  assert.deepEqual(
    queries.filesRead().toSorted(),
    ['colours', 'log', 'prelude'].map((name) => `file:///app/${name}.js`),
  );
});

test('a lazy name is read anew exactly where its module may assign to it', () => {
  const isLive = (target) => {
    const file = { url: 'file:///app/main.js', source: "import { f } from './t.js?use&lazy'; f();" };
    const { imports } = runSync(new Compiler().compile(file, memoryHost({ 't.js': target })));
    return imports[0].plans[0].modules[0].bound.bindings[0].reassigned === true;
  };
  const declared = ['export let f = () => 1;', 'export function f() {}', 'var f = () => 1; export { f };'];
  const assigns = [
    'f = g',
    '[f] = g',
    '({ f } = g)',
    '({ a: f = 1 } = g)',
    'for (f of g);',
    'f ||= g',
    '\\u0066 = g',
    'eval(g)',
  ];
  const others = [
    'const f = 1',
    'g.f = 1',
    'f.x = 1',
    '((f) => (f = 1))()',
    'try {} catch (f) { f = 1 }',
    '"f = 1"',
    '/* f = 1 */',
  ];
  for (const declaration of declared) {
    for (const code of [...assigns, ...others])
      assert.equal(
        isLive(`${declaration} export function up(g) { ${code} }`),
        assigns.includes(code),
        `${declaration} ${code}`,
      );
  }
});
