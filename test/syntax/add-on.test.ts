import assert from 'node:assert/strict';
import { hasAddOn, oxcParser } from '../../src/syntax/add-on.js';
import { isTooDeep } from '../../src/syntax/nesting.js';
import { test } from '../support/harness.js';

test("the add-on is found in the layout of oxc's present release, and gives a tree with the values of its literals", () => {
  assert.ok(hasAddOn());
  const { program } = oxcParser().parseSync('a.ts', 'const a: RegExp = /x/g;', { lang: 'ts' });
  assert.deepEqual(program.body[0].declarations[0].init.value, /x/g);
});

test('a long text is too deep only where it is one expression', () => {
  assert.ok(isTooDeep(`a${' + a'.repeat(20_000)}`));
  assert.ok(!isTooDeep('f(a + a);'.repeat(20_000)));
});
