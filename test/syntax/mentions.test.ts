import assert from 'node:assert/strict';
import { mentionsIn } from '../../src/syntax/index.js';
import { test } from '../support/harness.js';

test('a mock is found however it is spelt', () => {
  for (const source of [
    "vi.mock('./x')",
    'vitest.mock("./x", () => ({}))',
    "jest.unmock('./y').mock(`./x`)",
    "vi.doMock(\n  // why\n  import('./x'),\n)",
    "jest.setMock(require.resolve('./x'), {})",
    "const { mock: replace } = vi; replace('./x')",
    "mockModule('./x')",
    "jest['mock']('./x')",
  ]) {
    const { mocked, mocksAny } = mentionsIn(source);
    assert.deepEqual([mocked.includes('./x'), mocksAny], [true, false], source);
  }
});

test('a mock of a computed name may be a mock of any module', () => {
  for (const source of [
    'jest.mock(path)',
    "vi.doMock('./' + name)",
    'vi.doMock(`./${name}`)',
    'jest.enableAutomock()',
  ]) {
    assert.equal(mentionsIn(source).mocksAny, true, source);
  }
});

test('exports that are handed on or assigned to may be spied on', () => {
  for (const source of [
    "import * as x from './x'; vi.spyOn(x, 'a')",
    "import * as x from './x'; watch({ x })",
    "import x from './x'; sinon.stub(x, 'a')",
    "export * as x from './x'",
    "const x = require('./x'); x.a = () => 1",
    "let x; x = await import('./x'); patch(x)",
    "jest.spyOn(require('./x'), 'a')",
    "jest.spyOn(jest.requireActual('./x'), 'a')",
    "require('./x').a = 1",
    "import('./x').then(patch)",
  ]) {
    assert.deepEqual(mentionsIn(source).spied, ['./x'], source);
  }
});

test('an ordinary import is neither', () => {
  for (const source of [
    "import { a } from './x'; vi.fn().mockReturnValue(a)",
    "import * as x from './x'; expect(x.a()).toBe(x.b)",
    "const { a } = require('./x'); a.mockClear()",
    "const x = require('./x'); x.a(x.b === 1)",
    "const { a } = await import('./x')",
    "use(require('./x').a)",
  ]) {
    const { mocked, spied, mocksAny } = mentionsIn(source);
    assert.deepEqual([mocked, spied, mocksAny], [[], [], false], source);
  }
});

test('a comment before an argument ends where it ends, with either line ending', () => {
  assert.deepEqual(mentionsIn("vi.mock(// why\r\n './a.js');").mocked, ['./a.js']);
  assert.deepEqual(mentionsIn("mock(/* one */ x); y = /* two */ './a.js';").mocked, []);
  assert.deepEqual(mentionsIn(`mock(${'/* */ '.repeat(100)}x);`).mocked, []);
});
