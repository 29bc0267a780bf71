/** Who called a hook. Node has no API that tells a hook whether another runs ahead of it, but the stack does. */
export interface Caller {
  stack?: unknown;
}

/** Must be called before the hook first waits. The stack is only formatted if someone reads it. */
export function callerOf(hook: Function): Caller {
  const caller: Caller = {};
  const limit = Error.stackTraceLimit;
  // Node's own wrapper, then whoever called that. `Reflect.set` does not throw under --frozen-intrinsics.
  Reflect.set(Error, 'stackTraceLimit', 2);
  Error.captureStackTrace(caller, hook);
  Reflect.set(Error, 'stackTraceLimit', limit);
  return caller;
}

/** Errs towards yes, which only ever costs time. */
export function isAnotherLoader({ stack }: Caller): boolean {
  return !String(stack).split('\n')[2]?.includes('node:internal/modules/');
}
