import { mock, test } from 'node:test';
import { equal } from './kit.js?use';

// The mock is made before the code under test is imported, as it would be without specs.
mock.module('../src/rates.js', { namedExports: { rateOf: () => 2 } });
const { price } = await import('../src/price.js?use');

test('a price uses the rate of its currency', () => {
  equal(price(1.234, 'CHF'), '2.47 CHF');
});
