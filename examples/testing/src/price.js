import { round } from 'lodash?use';
import { rateOf } from './rates.js?use';

export function price(euros, currency) {
  return `${round(euros * rateOf(currency), 2)} ${currency}`;
}
