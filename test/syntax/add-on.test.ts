import assert from 'node:assert/strict';
import { hasAddOn, parseWithAddOn } from '../../src/syntax/add-on.js';
import { isTooDeep, SAFE_LIMIT } from '../../src/syntax/nesting.js';
import { test } from '../support/harness.js';

test("the add-on is found in the layout of oxc's present release, and gives a tree", () => {
  assert.ok(hasAddOn());
  assert.equal(parseWithAddOn('export const a = "\ufffd";', true).body[0].declaration.kind, 'const');
  assert.equal(parseWithAddOn('export const a: number = 1;', true), undefined);
});

test('a long text is too deep only where it is one expression', () => {
  assert.ok(isTooDeep(`a${' + a'.repeat(SAFE_LIMIT + 1)}`, SAFE_LIMIT));
  assert.ok(!isTooDeep('f(a + a);'.repeat(SAFE_LIMIT), SAFE_LIMIT));
});
