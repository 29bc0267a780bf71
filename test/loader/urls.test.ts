import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fieldsOf, toURL } from '../../loader/urls.js';
import { inThreadHooksAreSafe } from '../../loader/node/versions.js';
import { random } from '../support/random.js';

test('any fields survive a URL, which no URL parser changes', () => {
  const { some } = random(4);
  const field = () => some([...'a;%?#/. \t\n"\\é', '..', '%u0041', '😀', '\ud800'], 8).join('');
  for (let round = 0; round < 2000; round++) {
    const fields = ['import', ...some([field], 4).map((make) => make())];
    const url = toURL(fields);
    assert.equal(new URL(url).href, url);
    assert.deepEqual(fieldsOf(url), fields);
  }
});

test('in-thread hooks are used from 22.22.3, 24.11.1 and 25.1.0', () => {
  const safe = ['22.22.3', '22.23.0', '24.11.1', '25.1.0', '26.0.0', '27.0.0-nightly'];
  const unsafe = ['20.19.0', '22.15.0', '22.22.2', '23.11.1', '24.11.0', '25.0.9'];
  assert.deepEqual([...safe, ...unsafe].filter(inThreadHooksAreSafe), safe);
});
