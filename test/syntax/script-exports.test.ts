import assert from 'node:assert/strict';
import { parseSync } from 'oxc-parser';
import { findRequiredNames, scriptExports, scriptRequests } from '../../src/syntax/index.js';
import { test } from '../support/harness.js';

function read(source) {
  const found = scriptExports(parseSync('a.cjs', source, { preserveParens: false }).program);
  return found && [...found.names, ...found.stars.map((request) => `* ${request}`)].toSorted().join();
}

test('the names of compiled CommonJS are read from its source', () => {
  const table = {
    'exports.a = exports["b"] = void 0; function set() { exports.a = exports.b; }': 'a,b',
    'var a = (exports.a = 1); exports.b = 2, exports.c = 3;': 'a,b,c',
    'Object.defineProperty(exports, "a", { get: function () { return 1; } });': 'a',
    'tslib.__exportStar(require("./x"), exports);': '* ./x',
    'var _x = require("./x"); Object.keys(_x).forEach(function (key) { exports[key] = _x[key]; });': '* ./x',
    'function copy(exports) { exports.a = 1; }': '',
  };
  for (const [source, names] of Object.entries(table)) assert.equal(read(source), names, source);
});

test('names that depend on the run are not', () => {
  for (const source of [
    'if (x) exports.a = 1;',
    'x && (exports.a = 1);',
    'try { exports.a = require("a"); } catch {}',
    'exports[x] = 1;',
    'fill(exports);',
    'Object.defineProperty(exports, x, {});',
    '__exportStar(require(x), exports);',
    'Object.keys(x).forEach(function (key) { exports[key] = 1; });',
    'module.exports = x;',
  ])
    assert.equal(read(source), undefined, source);
});

const parsed = (source) => parseSync('a.cjs', source, { preserveParens: false }).program;

test("an export that is another module's is told from one of the file's own", () => {
  const getter = (value) => `Object.defineProperty(exports, "a", { get: function () { return ${value}; } });`;
  const table = [
    [`var x = require("./x"); ${getter('x.b')}`, { request: './x', name: 'b' }],
    [`var x = _interopRequireDefault(require("./x")); ${getter('x.default')}`, { request: './x', name: 'default' }],
    [`var x = require("./x"); ${getter('__importDefault(x).default')}`, { request: './x', name: 'default' }],
    ['exports.a = void 0; const x = require("./x"); exports.a = x.b;', { request: './x', name: 'b' }],
    ['exports.a = __importStar(require("./x"));', { request: './x', name: null }],
    [`var x = require("./x"); x = other; ${getter('x.b')}`, undefined],
    ['const x = require("./x"); exports.a = x.b; exports.a = 1;', undefined],
    ['const x = require("./x"); exports.a = x.b; function set() { exports.a = 1; }', undefined],
    ['const x = require("./x"); exports.a = x.b();', undefined],
  ];
  for (const [source, forward] of table)
    assert.deepEqual(scriptExports(parsed(source)).forwards.get('a'), forward, source);
});

test('a require that may not happen is told from those that always do', () => {
  assert.deepEqual(scriptRequests(parsed('require("./a"); var b = _interopRequireDefault(require("./b"));')), {
    requests: [
      { request: './a', isBare: true },
      { request: './b', isBare: false },
    ],
    hasOthers: false,
  });
  for (const source of [
    'if (x) require("./a");',
    'function f() { require("./a"); }',
    'require(name);',
    'load(require);',
  ]) {
    assert.deepEqual(scriptRequests(parsed(source)), { requests: [], hasOthers: true }, source);
  }
});

test('a call of require counts as an import of names only if nothing else is done with its value', () => {
  const names = (source) => findRequiredNames(parsed(source)).map((found) => found.names.join());
  assert.deepEqual(names('var p = require("p"); (0, p.a)(p.b, new p.c());'), ['a,b,c']);
  assert.deepEqual(names('const { a, b: c } = require("p");'), ['a,b']);
  assert.deepEqual(names('var p = _interopRequireWildcard(require("p")); use(p["a"]);'), ['a']);
  const uses = [
    'use(p)',
    'p.a()',
    'p.a = 1',
    'p.a++',
    'delete p.a',
    'p[key]',
    '({ x: p.a } = y)',
    'p.a; eval("p")',
    '',
  ];
  for (const use of uses) assert.deepEqual(names(`var p = require("p"); ${use};`), [], use);
  assert.deepEqual(names('const { a, ...rest } = require("p");'), []);
});
