import assert from 'node:assert/strict';
import { topLevelAwait } from '../../src/syntax/declarations.js';
import { parseSkimmed } from '../../src/syntax/parse.js';
import { skim } from '../../src/syntax/skim.js';
import { test } from '../support/harness.js';

test('skimming takes out the bodies of functions, whatever braces they hide', () => {
  for (const body of [
    "return '}';",
    'return `${{ a: `}` }.a}}`;',
    'return /[}/]/;',
    '// }\n',
    '/* } */',
    'a = b / c; { d / e; }',
  ])
    assert.deepEqual(skim(`function f() {${body}}; g();`), { text: 'function f() {0}; g();', bodies: [body] });
});

test('blocks, classes and objects stay, since they run at once', () => {
  for (const source of ['if (a) { b(); }', 'class A extends mix(B) { static { c(); } }', 'for (;;) { d = { e }; }'])
    assert.deepEqual(skim(source), { text: source, bodies: [] });
});

test('a slash that may be read both ways is left to the parser', () => {
  assert.equal(skim("if (a) /'/.test(b) / 2;"), undefined);
});

test('top-level await is found in a skimmed tree, which has no offsets', () => {
  const awaits = (source) => topLevelAwait(parseSkimmed(skim(source), true)) !== undefined;
  assert.deepEqual(['await 0;', 'async function f() { await 0; }'].map(awaits), [true, false]);
});
