import type { Quantity } from './units.ts?use';

export class Tally {
  #total = 0;

  add({ value }: Quantity): number {
    return (this.#total += value);
  }
}
