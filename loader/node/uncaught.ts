// Above an uncaught error, Node prints the line that threw it. A line of the loader's would only mislead.
// See AppendExceptionLine in https://github.com/nodejs/node/blob/v24.16.0/src/node_errors.cc

/** Node prints no line for an error that `vm` has already marked with one, and that mark can be taken off the stack. */
export function hideSourceLine(error: unknown): unknown {
  if (!(error instanceof Error) || hidden.has(error)) return error;
  hidden.add(error);
  const { stack } = error;
  try {
    process.getBuiltinModule('node:vm').runInNewContext('throw error', { error });
  } catch {
    // This is the very error, which `vm` has now marked.
    Reflect.set(error, 'stack', stack);
  }
  return error;
}

const hidden = new WeakSet<Error>();

/** Hides the line for errors that the runtime throws, and for those that come from the hooks thread. */
export function hideSourceLinesOfOwnErrors(): void {
  process.on('uncaughtExceptionMonitor', (error) => {
    if (String((error as { code?: unknown } | undefined)?.code).startsWith('ERR_IMPORTSPEC_')) hideSourceLine(error);
  });
}
