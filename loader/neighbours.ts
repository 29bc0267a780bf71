// Node has no API that tells a hook whether other loaders run ahead of it or behind it, but the stack does. Both
// tests err towards yes, which only ever costs time.
import { codeOf } from '../src/errors.js';
import type { Maybe } from '../src/task.js';

/** Runs `work` with stacks of a given depth. `Reflect.set` does not throw under --frozen-intrinsics. */
function withDepth<T>(depth: number, work: () => T): T {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', depth);
  try {
    return work();
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}

/** Must be called while the hook is on the stack. The answer, which is the dearer half, can be had later. */
export function askOvertaken(hook: Function): () => boolean {
  const holder: { stack?: unknown } = {};
  // Node's own wrapper, then whoever called that.
  withDepth(2, () => Error.captureStackTrace(holder, hook));
  return () => !String(holder.stack).split('\n')[2]?.includes('node:internal/modules/');
}

/** Whether another loader called a hook that is on the stack. */
export function isOvertaken(hook: Function): boolean {
  return askOvertaken(hook)();
}

/** Whether any loader lies behind this one: Node refuses the specifier "#", and its error shows who passed it on. */
export function isFollowed(resolve: (specifier: string) => Maybe<unknown>): Maybe<boolean> {
  const judge = (error: unknown): boolean => {
    const frames = String((error as Error | undefined)?.stack).split('\n    at ');
    const firstOutside = frames.slice(1).find((frame) => !/(?:^|\()node:internal\/(?:modules|errors)/.test(frame));
    return codeOf(error) !== 'ERR_INVALID_MODULE_SPECIFIER' || !firstOutside?.includes(__filename);
  };
  try {
    const answer = withDepth(20, () => resolve('#'));
    return answer instanceof Promise ? answer.then(() => true, judge) : true;
  } catch (error) {
    return judge(error);
  }
}
