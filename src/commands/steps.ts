// Long work that a command does in one go, and the language server a step at a time between an editor's messages.

/** Work that yields wherever it may be put aside, or given up. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** Does all the steps at once. */
export function finish<Result>(steps: Steps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value;
}
