import { watch, type FSWatcher } from 'node:fs';
import { join } from 'node:path';

/** Editors save in several steps, and a change of branch touches many files. */
const QUIET_MS = 100;

/**
 * Calls `run` now and after every change in the folders that it last returned. Each folder is watched by itself,
 * because a recursive watch would take in all of node_modules.
 */
export function runOnChange(run: () => Iterable<string>, isOwnOutput: (path: string) => boolean): void {
  const watchers = new Map<string, FSWatcher>();
  let timer: NodeJS.Timeout | undefined;
  const schedule = (): void => {
    clearTimeout(timer);
    timer = setTimeout(again, QUIET_MS);
  };
  function again(): void {
    const folders = [...run()];
    // A folder that was deleted and made again needs a new watcher.
    const previous = [...watchers.values()];
    const known = new Set(watchers.keys());
    watchers.clear();
    for (const folder of new Set(folders)) {
      try {
        const watcher = watch(folder, (_, name) => isOwnOutput(join(folder, name ?? '')) || schedule());
        watchers.set(folder, watcher.on('error', schedule));
        // The folder may have changed between the reading and the watching.
        if (!known.has(folder)) schedule();
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      }
    }
    for (const watcher of previous) watcher.close();
  }
  again();
}
