import { writeSync } from 'node:fs';
import { debuglog } from 'node:util';

export const debugging = Boolean(process.env['NODE_DEBUG']) && debuglog('importspec').enabled;

/** Writes straight to the descriptor: a hooks thread's `process.stderr` is lost when the program ends first. */
export function debug(message: () => string): void {
  if (debugging) writeSync(2, `IMPORTSPEC ${process.pid}: ${message()}\n`);
}
