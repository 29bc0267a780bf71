import { log, newId, sumBy } from '../prelude.js?use&with.level=debug';
import { userExists } from './users.js?use=exists(as=userExists)&object=users';

class Orders {
  readonly #placed = [{ id: newId(), user: 1, amount: 42 }];

  totalOf(user: number): number {
    if (!userExists(user)) throw Object.assign(new Error(`There is no user ${user}.`), { statusCode: 404 });
    log(`adding up the orders of user ${user}`);
    const own = this.#placed.filter((order) => order.user === user);
    return sumBy(own, 'amount');
  }
}

export const orders = new Orders();
