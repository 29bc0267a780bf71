/** Undefined unless NODE_DEBUG asks for importspec. */
export function debugWriter(): ((message: string) => void) | undefined {
  if (!process.env['NODE_DEBUG'] || !process.getBuiltinModule('node:util').debuglog('importspec').enabled)
    return undefined;
  // The text goes straight to the descriptor, because a hooks thread's `process.stderr` is lost when the program ends first.
  return (message) => process.getBuiltinModule('node:fs').writeSync(2, `IMPORTSPEC ${process.pid}: ${message}\n`);
}

export const isDebugged = (): boolean =>
  process.features.inspector && process.getBuiltinModule('node:inspector').url() !== undefined;
