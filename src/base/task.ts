export type Maybe<T> = T | Promise<T>;

/**
 * Work that may have to wait for its host. Stages are written once, as tasks: under in-thread hooks nothing is ever
 * a promise and a task runs to its end in one step; under off-thread hooks it yields the promises it waits for.
 */
export type Task<T> = Generator<Promise<unknown>, T, unknown>;

/** `instanceof` would not do, because a program may have put a library's class in the place of `Promise`. */
export function isPromise<T>(value: Maybe<T>): value is Promise<T> {
  return typeof (value as Promise<T> | null | undefined)?.then === 'function';
}

export function* wait<T>(value: Maybe<T>): Task<T> {
  return isPromise(value) ? ((yield value) as T) : value;
}

export function runSync<T>(task: Task<T>): T {
  const step = task.next();
  if (!step.done) throw new TypeError('A synchronous host returned a promise.');
  return step.value;
}

export async function runAsync<T>(task: Task<T>): Promise<T> {
  let step = task.next();
  while (!step.done) {
    step = await step.value.then(
      (value) => task.next(value),
      (error: unknown) => task.throw(error),
    );
  }
  return step.value;
}

export function after<T, U>(value: Maybe<T>, then: (value: T) => Maybe<U>): Maybe<U> {
  return isPromise(value) ? value.then(then) : then(value);
}
