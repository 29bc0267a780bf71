import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseSync } from 'oxc-parser';
import { earlyImports, memberRead, namesInCode, scopesOf } from '../../src/syntax/index.js';

const programOf = (source) => parseSync('m.tsx', source, { preserveParens: false }).program;

test('a name means the nearest variable, and a label or a type means none', () => {
  // The uses that mean the top-level `x` are followed by a mark.
  const sources = [
    'function f(x) { return x } x/*!*/',
    'function f() { { var x } return x } { let x; x } x/*!*/',
    'try {} catch ({ x }) { x } for (const x of []) x; for (x/*!*/ of []);',
    '(function x() { x }); (class x { m() { x } }); class A extends x/*!*/ { x = x/*!*/; [x/*!*/]() {} }',
    'x: for (;;) break x; a.x; a[x/*!*/]; ({ x: 1, y: x/*!*/ }); ({ x/*!*/ })',
    'const { x: a, b = x/*!*/, [x/*!*/]: c } = d; ((e = x/*!*/) => e)',
    'type T = typeof x; let a: x.T = x/*!*/ as x.T; enum E { x = 1 } export { x/*!*/ as y }; export { x } from "m"',
    '<x/*!*/.A x="1" y={x/*!*/} />; class B { static { var x; x } }; namespace N { const x = 1; x }',
    'function f(@x/*!*/ a) {} switch (a) { case 1: let x; x }',
  ];
  for (const code of sources) {
    const source = `let x; ${code}`;
    const expected = [...source.matchAll(/x\/\*!/g)].map(({ index }) => index);
    assert.deepEqual(
      scopesOf(programOf(source))
        .usesOf('x')
        .map(({ node }) => node.start),
      expected,
      code,
    );
  }
});

test('the top level has every value that the file declares, and no type', () => {
  const source = `import a, { b, type c } from 'm'; import type d from 'm'; if (a) { var e; let f } export function g(h) { var i }
    declare const j: 1; interface k {} enum l {} namespace m { type n = 1 } export default class o {} const [p, ...q] = a;`;
  assert.deepEqual([...scopesOf(programOf(source)).topLevel.keys()].toSorted(), [...'abeglopq']);
});

test('what follows a dot is known, and a name that is only handed on is doubtful', () => {
  const program = programOf("import { a, b, c } from 'm'; a.x; a.y; export { b }; ((c) => c)();");
  assert.deepEqual(scopesOf(program).usesOf('a').map(memberRead), ['x', 'y']);
  const { sure, doubtful } = namesInCode(program);
  assert.deepEqual([[...sure], [...doubtful]], [['a'], ['b']]);
});

test('the imports that a file uses while it initialises include those in the functions that it calls', () => {
  const source = `import { base, called, later, hidden } from 'm';
    export class A extends base { m() { later() } } function f(hidden) { return called(hidden) } export const v = f();`;
  const uses = earlyImports(programOf(source)).map(({ name }) => name);
  assert.deepEqual(uses, ['base', 'called']);
});
