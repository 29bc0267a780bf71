import assert from 'node:assert/strict';
import { test } from 'node:test';
import { lex, parseConstantAlone, parseWithMeriyah } from '../../src/syntax/index.js';
import { random } from '../support/random.js';

const alone = (source) => parseConstantAlone(source, lex(source), 'menu')?.body[0];
const inWhole = (source) =>
  parseWithMeriyah(source, true).body.find((statement) => statement.declaration?.declarations?.[0].id.name === 'menu');

test('a constant of plain data and functions is read alone, on one line or on many', () => {
  for (const value of ["{ tags: { a: ['b'] } }", '{\r\n  make() {\r\n    return other;\r\n  },\r\n}']) {
    const source = `const other = '🌍';\nexport const menu = ${value};\nexport const last = {};\n`;
    assert.deepEqual(alone(source), inWhole(source));
  }
});

test('one that uses a variable is not', () => {
  for (const value of ['{ a: other }', '{ other }', '{ [other]: 1 }', '{ ...other }', '{ a: `${other}` }', 'other']) {
    assert.equal(alone(`const other = {};\nexport const menu = ${value};\n`), undefined, value);
  }
});

test('whatever looks like its end, a constant is read as in the whole file or not at all', () => {
  const { pick, some } = random(5);
  const fields = ['a: 1,', 'b: `\n};\n`,', '/*\n};\n*/', '// };\n', 'c() {\nif (1) {\n};\n},', "d: '};',", '\n'];
  const ends = [';', '', ' // };\n.a;', '.a;', ' /*\n};\n*/ && 1;', '\n.a;', ', second = {};'];
  let readAlone = 0;
  for (let round = 0; round < 500; round++) {
    const source = `export const menu = {${some(fields, 4).join(pick([' ', '\n']))}\n}${pick(ends)}\nlet next = {\n};\n`;
    const statement = alone(source);
    if (!statement) continue;
    readAlone++;
    assert.deepEqual(statement, inWhole(source), source);
  }
  assert.ok(readAlone > 20, `only ${readAlone} were read alone`);
});
