import { log, startCase } from '../prelude.js?use';
// The two services import each other's methods.
import { totalOf } from './orders.js?use&object=orders';

export interface User {
  name: string;
  spent: number;
}

class Users {
  readonly #names = new Map([[1, 'ada lovelace']]);

  exists(id: number): boolean {
    return this.#names.has(id);
  }

  describe(id: number): User {
    log(`describing user ${id}`);
    return { name: startCase(this.#names.get(id)), spent: totalOf(id) };
  }
}

export const users = new Users();
