// Runs the steps of a play, and those that wait for a promise in the order in which JavaScript would.
import { Thrown, UNKNOWN, type Pending, type Run, type Value } from './values.js';

export class Scheduler {
  steps = 0;
  /** Several waits of unknown length are under way, so the order of what runs now is a guess. */
  isRacing = false;
  /** Promises that were rejected, in order. */
  readonly rejected: Pending[] = [];
  readonly #soon: Array<() => void> = [];
  readonly #reading: Pending[] = [];
  readonly #later: Pending[] = [];

  settle(pending: Pending, outcome: NonNullable<Pending['outcome']>): void {
    if (pending.outcome) return;
    pending.outcome = outcome;
    if ('thrown' in outcome) this.rejected.push(pending);
    this.#soon.push(...pending.waiters.splice(0));
  }

  /** What an `await` of a value waits for. An unknown one may be a timer's promise. */
  waitFor(value: Value): Pending {
    if (value.kind === 'object' && value.promise) return value.promise;
    const isPlain =
      value.kind === 'primitive' || (value.kind === 'object' && !value.isOpen && !value.cells.has('then'));
    if (isPlain) return { outcome: { value }, waiters: [] };
    const pending = { waiters: [] };
    this.#later.push(pending);
    return pending;
  }

  /** The time that Node takes to read a file. It is over before any wait of unknown length. */
  waitForFiles(): Pending {
    const pending = { waiters: [] };
    this.#reading.push(pending);
    return pending;
  }

  /** Runs a step until it ends or first waits, as the call of an async function does. */
  start(run: Run): Pending {
    const result: Pending = { waiters: [] };
    this.#resume([run], { value: UNKNOWN }, result);
    return result;
  }

  #resume(stack: Run[], given: NonNullable<Pending['outcome']>, result: Pending): void {
    let outcome = given;
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      this.steps++;
      try {
        const step = 'thrown' in outcome ? top.throw(outcome.thrown) : top.next(outcome.value);
        outcome = { value: step.done ? step.value : UNKNOWN };
        if (step.done) stack.pop();
        else if ('waiters' in step.value) return this.#suspend(stack, step.value, result);
        else stack.push(step.value);
      } catch (thrown) {
        if (!(thrown instanceof Thrown)) throw thrown;
        stack.pop();
        outcome = { thrown };
      }
    }
    this.settle(result, outcome);
  }

  #suspend(stack: Run[], pending: Pending, result: Pending): void {
    pending.isHandled = true;
    const resume = (): void => this.#resume(stack, pending.outcome ?? { value: UNKNOWN }, result);
    (pending.outcome ? this.#soon : pending.waiters).push(resume);
  }

  /** Runs all that is waiting, until nothing is or `isOver` says so. */
  drain(isOver: () => boolean): void {
    while (!isOver()) {
      while (this.#soon.length > 0) for (const resume of this.#soon.splice(0)) resume();
      const next = isOver() ? undefined : (this.#reading.shift() ?? this.#later.shift());
      if (!next) return;
      this.isRacing = this.#later.length > 0;
      this.settle(next, { value: UNKNOWN });
    }
  }
}
