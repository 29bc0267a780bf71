import { spawnSync } from 'node:child_process';

const AWAITS_ITSELF = 'import "data:text/javascript,await import(import.meta.url)"';

let waits: boolean | undefined;

/**
 * Whether `import()` waits for a file that a static import has started and that is still at an `await`. The language
 * says so, but some releases of Node 26 do not, so the Node that runs `check` is tried.
 */
export function importWaitsForStartedFile(): boolean {
  const env = { ...process.env, NODE_OPTIONS: '' };
  const args = ['--input-type=module', '-e', AWAITS_ITSELF];
  return (waits ??= spawnSync(process.execPath, args, { env, stdio: 'ignore' }).status !== 0);
}
