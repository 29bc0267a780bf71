import assert from 'node:assert/strict';
import { parseSync } from 'oxc-parser';
import { scriptExports } from '../../src/syntax/index.js';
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
