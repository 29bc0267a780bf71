import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseSync } from 'oxc-parser';
import { lex, outlineOf, readStatement } from '../../src/syntax/index.js';
import { random } from '../support/random.js';

const NAMES = ['a', 'as', 'from', 'type', 'default', 'é', '\\u0062', '"x y"', "'it\\'s'", '"},"', '"\\u{1F600}\\n"'];
const GAPS = [' ', ' ', '\n', '\r\n', '\t', ' /* , } "q" */ ', ' // from }\n'];

test('the names of random statements are those that a full parser finds', () => {
  const { pick, some, chance } = random(3);
  for (let round = 0; round < 2000; round++) {
    const keyword = pick(['import', 'export']);
    const braces = some([0], 4).flatMap((_, index) => [
      ...(index > 0 ? [','] : []),
      ...(chance(20) ? ['type'] : []),
      ...(chance(40) ? [`plain${index}`] : [pick(NAMES), 'as', `local${index}`]),
    ]);
    const lead = keyword === 'import' && chance(30) ? ['first', ','] : [];
    const tokens = [keyword, ...lead, '{', ...braces, ...(braces.length > 0 && chance(30) ? [','] : []), '}', 'from'];
    const source = `${tokens.map((token) => token + pick(GAPS)).join('')}'./m.js?use';`;

    const { program, errors } = parseSync('m.ts', source);
    assert.deepEqual(errors, [], source);
    const expected = { values: [], types: [] };
    for (const node of program.body[0].specifiers) {
      const name = keyword === 'export' ? node.local : node.imported;
      const isType = (node.importKind ?? node.exportKind) === 'type';
      expected[isType ? 'types' : 'values'].push(name ? (name.name ?? name.value) : 'default');
    }
    // The lexer fails on a quote in a comment, and then the parser's outline takes its place.
    for (const outline of [lex(source), outlineOf(program, source)].filter(Boolean)) {
      const { values, types, quote, end } = readStatement(source, outline.imports[0]);
      assert.deepEqual(
        { values: values.map(({ name }) => name), types: types.map(({ name }) => name) },
        expected,
        source,
      );
      assert.equal(source.slice(quote, end), "'./m.js?use'");
    }
  }
});
