import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseSpec } from '../../src/spec/parse.js';
import { random } from '../support/random.js';

const names = (specifier) => parseSpec(specifier).list.map((item) => item.name);

test('only the query key "use" makes a spec', () => {
  const plain = [
    './a.js',
    './a.js?user=1',
    './a.js?x=use',
    './a.js#?use',
    './a.js?x=?use',
    'data:text/javascript,?use',
  ];
  for (const specifier of plain) assert.equal(parseSpec(specifier), undefined, specifier);
  assert.equal(parseSpec('./a.js?v=2&use=x').target, './a.js?v=2');
  assert.equal(parseSpec('#alias?%75se').target, '#alias');
  assert.deepEqual(parseSpec('m?use='), parseSpec('m?use'));
});

test('the query is split at "&", then decoded once', () => {
  assert.deepEqual(names('m?use="a%26b",c+d,100%,%2541, e ,'), ['a&b', 'c+d', '100%', '%41', 'e']);
});

test('a list that is written out parses back to itself', () => {
  const { some, pick, chance } = random(1);
  const text = () => some([...'ab_$ ,()!"=:/\\&#%+é', '😀', '\n'], 6).join('');
  const written = (value) => encodeURIComponent(JSON.stringify(value));
  for (let round = 0; round < 2000; round++) {
    const items = [0, ...some([0], 3)].map(() => {
      const exclude = chance(30);
      return { kind: pick(['name', 'tag']), name: text(), exclude, ...(!exclude && chance(40) && { prefix: text() }) };
    });
    const list = items.map(({ kind, name, exclude, prefix }) =>
      [exclude && '!', kind === 'tag' && ':', written(name), prefix !== undefined && `(prefix=${written(prefix)})`]
        .filter(Boolean)
        .join(''),
    );
    const specifier = `m?use=${list.join(pick([',', ' , ']))}`;
    assert.deepEqual(
      parseSpec(specifier).list.map(({ args: _args, ...item }) => item),
      items,
      specifier,
    );
  }
});
