import assert from 'node:assert/strict';
import { topLevelAwait } from '../../src/syntax/declarations.js';
import { parseSkimmed } from '../../src/syntax/parse.js';
import { declarationsOnly, skim, withoutData } from '../../src/syntax/skim.js';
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

test('two slashes in a comment, a string or a pattern do not hide what the next slash means', () => {
  const bodies = [
    String.raw`a.replace(/\/\//g, '').replace(/\s}/g, '');`,
    'f(\n// a comment\n/[}]/);',
    "f('//', /[}]/);",
    'x = a // (\n/ b["}"] / 2;',
  ];
  for (const body of bodies) assert.deepEqual(skim(`function f() {${body}}`)?.bodies, [body]);
});

test('a slash that may be read both ways is left to the parser', () => {
  assert.equal(skim("if (a) /'/.test(b) / 2;"), undefined);
});

test('top-level await is found in a skimmed tree, which has no offsets', () => {
  const awaits = (source) => topLevelAwait(parseSkimmed(skim(source), true)) !== undefined;
  assert.deepEqual(['await 0;', 'async function f() { await 0; }'].map(awaits), [true, false]);
});

test('only a top level without any call or assignment is taken for declarations', () => {
  const isPassive = (source) => declarationsOnly(skim(source)) !== undefined;
  assert.ok(
    isPassive(
      "import a from 'a'; export const b = { c: 'd(', e: (f = 1) => { g(); } }; class H extends a { i() { j = 1; } }",
    ),
  );
  for (const source of [
    'a();',
    'const b = c.d = 1;',
    'e`f`;',
    'g.h++;',
    'new I;',
    'delete j.k;',
    'for (l.m of n) {}',
    '(() => { o(); })();',
    'class P { static q = 1; }',
  ])
    assert.equal(isPassive(source), false, source);
});

test('data is emptied where it is all that a variable or a call is given', () => {
  const emptied = (source) => withoutData(skim(source)).text.replace(/\s+/g, ' ');
  assert.equal(emptied("const a = [{ b: '];', c: [/d/i, -1.5] }, null];"), 'const a =[] ;');
  assert.equal(emptied('const a = { b: 1, c: 2, d: 3 }\nexport { a }'), 'const a ={...0} export { a }');
  assert.equal(emptied('f({ a: 1, b: 2 }, [3]);'), 'f({...0}, ...0);');
  for (const source of [
    'const a = { b: 1, c: 2 };',
    'const a = [1, 2, 3, b];',
    'const a = [1, 2, 3].map(f);',
    'const a = { b: [1, 2, 3] || c() };',
    'const a = { b: 1, c: 2, [d]: 3 };',
    'f([1, 2, 3], g());',
    "const a = ' = [1, 2, 3];';",
  ])
    assert.equal(emptied(source), source);
});
