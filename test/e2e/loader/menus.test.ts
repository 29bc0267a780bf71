import { test } from '../../support/harness.js';
import { constants, project } from '../../support/project.js';

const ABC = constants('a', 'b', 'c');
const withMenu = (menu, before = '') => `${ABC}${before}\nexport const exportMenu = ${menu};`;

test('what a menu offers, and what its defaults are', () =>
  project({
    'empty.js': withMenu('{}'),
    'defaults.js': withMenu("{ defaults: ['a'] }"),
    'optional.js': withMenu("{ optional: ['a'], tags: { t: ['b'] } }"),
    'replaced.js': withMenu("{ defaults: ['a'], tags: { all: [':all', '!c'], default: [':default', 'b'] } }"),
    'lists.js': withMenu("{ tags: { none: ['!a'], most: ['/./, !b'], renamed: ['a(as=z)'] } }"),
    'star.js': "export * from './optional.js';",
  }).expect({
    './empty.js?use': ['a', 'b', 'c'],
    './defaults.js?use': ['a'],
    './defaults.js?use=:all': ['a', 'b', 'c'],
    './optional.js?use': [],
    './optional.js?use=:all': ['a', 'b'],
    './optional.js?use=:all&private': ['a', 'b', 'c'],
    './optional.js?use=c': ['NOT_EXPORTED', /leaves it out/],
    './replaced.js?use=:all': ['a', 'b'],
    './replaced.js?use': ['a', 'b'],
    './lists.js?use=:none': [],
    './lists.js?use=:most': ['a', 'c'],
    './lists.js?use=:renamed': { z: 'a' },
    './star.js?use': ['a', 'b', 'c'],
    './star.js?use=:t': ['b'],
  }));

test('a menu is made of literals, spreads and constants', () =>
  project({
    'm.js': withMenu(
      'Object.freeze({ ...BASE, tags: { ...TAGS, [KEY]: [...FIRST, `c`] } })',
      "const FIRST = ['a'], KEY = 'two'; export const BASE = { optional: FIRST }; const TAGS = { 'one': FIRST };",
    ),
    'aliased.js': `${ABC} const menu = { defaults: ['b'] }; export { menu as exportMenu };`,
  }).expect({
    './m.js?use=:two': ['a', 'c'],
    './m.js?use=:one': ['a'],
    './aliased.js?use': ['b'],
  }));

test('a menu is read right however it is laid out', () => {
  const head = 'export const a = 1, b = 2;\nconst five = 5;\n';
  return project({
    'comment.js': `${head}/*\nexport const exportMenu = { defaults: ['b'] };\n*/\nexport const exportMenu = { defaults: ['a'] };`,
    'template.js': `${head}export const exportMenu = {\n  onImport: () => \`\n};\`,\n  defaults: ['a'],\n};`,
    'two.js': `${head}export const exportMenu = { defaults: ['a'] }, c = { defaults: ['b'] };`,
    'constant.js': `${head}export const exportMenu = { generate: { g: five } };`,
    'late.js': `${head}export const exportMenu = {\r\n  defaults: ['nope'],\r\n};`,
  }).expect({
    './comment.js?use': ['a'],
    './template.js?use': ['a'],
    './two.js?use': ['a'],
    './constant.js?use': ['MENU', /must be a function.*constant\.js:3/],
    './late.js?use': ['MENU', /"nope".*late\.js:4/],
  });
});

test('CommonJS menus are found as people and compilers write them', () => {
  const menu = "{ defaults: ['a'], optional: ['b'] }";
  const files = {
    'plain.cjs': `Object.assign(exports, { a: 1, b: 2, c: 3 }); exports.exportMenu = ${menu};`,
    'literal.cjs': `module.exports = { a: 1, b: 2, c: 3, exportMenu: ${menu} };`,
    'shorthand.cjs': `const exportMenu = ${menu}, api = { a: 1, b: 2, c: 3, exportMenu }; module.exports = api;`,
    'tsc.cjs': `exports.exportMenu = exports.a = void 0; exports.a = 1; exports.b = 2; exports.exportMenu = ${menu};`,
    'esbuild.cjs': require('esbuild').transformSync(`export const a = 1, b = 2, c = 3, exportMenu = ${menu}`, {
      format: 'cjs',
    }).code,
  };
  const rows = Object.keys(files).flatMap((name) => [
    [`./${name}?use`, { a: 1 }],
    [`./${name}?use=:all`, { a: 1, b: 2 }],
    [`./${name}?use=c`, ['NOT_EXPORTED', /"c"/]],
  ]);
  return project(files).expect(Object.fromEntries(rows));
});

test('a fault in a menu is a MENU error with its line', () => {
  const faults = {
    call: ['{\n defaults: list() }', /must be an array, but is "list\(\)".*:6\)/],
    variable: ['{ defaults: names }', /top-level constants.*:5\)/, "let names = ['a'];"],
    key: ['{\n\n default: [] }', /unknown key "default"\. Did you mean "defaults".*:7\)/],
    name: ["{ tags: {\n t: ['a',\n 'nope'] } }", /"nope" is not offered.*:7\)/],
    tag: ["{ defaults: [':nope'] }", /":nope" is not a tag/],
    loop: ["{ tags: { x: [':y'], y: [':x'] } }", /loop: :x -> :y -> :x/],
    syntax: ["{ defaults: ['a('] }", /expected a key/],
    as: ["{ defaults: ['/./(as=x)'] }", /more than one name/],
    number: ['{ defaults: [1] }', /must be a string/],
    spread: ['{ defaults: L }', /must be an array/, 'const L = [...L];'],
    self: ['X', /defined by itself/, 'const X = Y, Y = X;'],
    made: ['makeMenu()', /must be an object/],
    generator: ['{ generate: { g: 1 } }', /must be a function/],
    param: ["{ params: { p: { type: 'int' } } }", /Use string, number, boolean/],
    paramDefault: ["{ params: { p: { type: 'number', default: 'x' } } }", /is a number/],
  };
  const entries = Object.entries(faults);
  return project({
    ...Object.fromEntries(entries.map(([name, [menu, , before]]) => [`${name}.js`, withMenu(menu, before)])),
    'handed.js': "export { exportMenu } from './key.js';",
    'version.js': withMenu("{ version: 'one' }"),
  }).expect({
    ...Object.fromEntries(entries.map(([name, [, message]]) => [`./${name}.js?use=a`, ['MENU', message]])),
    './handed.js?use': ['MENU', /its own file/],
    './version.js?use&version=1': ['MENU', /1\.2\.3/],
  });
});

test('a faulty menu does not disturb an import without a spec', () =>
  project({ 'm.js': 'export const exportMenu = { generate: Math.max(1, 2) };' }).expect({
    './m.js': { exportMenu: { generate: 2 } },
  }));
