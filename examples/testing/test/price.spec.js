import { it } from 'mocha';
import { price } from '../src/price.js?use';
import { equal } from './kit.js?use';

it('converts euros to francs', () => {
  equal(price(10, 'CHF'), '9 CHF');
});
