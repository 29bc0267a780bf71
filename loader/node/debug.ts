import { nodeFlags } from './flags.js';

/** Undefined unless NODE_DEBUG asks for importspec. */
export function debugWriter(): ((message: string) => void) | undefined {
  if (!process.env['NODE_DEBUG'] || !process.getBuiltinModule('node:util').debuglog('importspec').enabled) {
    return undefined;
  }
  // The text goes straight to the descriptor, because a hooks thread's `process.stderr` is lost when the program ends first.
  return (message) => process.getBuiltinModule('node:fs').writeSync(2, `IMPORTSPEC ${process.pid}: ${message}\n`);
}

let seen: { modules: number; mayBeInspected: boolean } | undefined;

/** Whether a flag has opened the inspector, or the program has loaded node:inspector. To ask that module would load it. */
export function mayBeInspected(): boolean {
  const { moduleLoadList: modules = [] } = process as { moduleLoadList?: string[] };
  seen ??= { modules: 0, mayBeInspected: nodeFlags().some(({ name }) => name.startsWith('--inspect')) };
  seen.mayBeInspected ||= modules.includes('NativeModule inspector', seen.modules);
  seen.modules = modules.length;
  return seen.mayBeInspected;
}

export function isDebugged(): boolean {
  return (
    mayBeInspected() && process.features.inspector && process.getBuiltinModule('node:inspector').url() !== undefined
  );
}
