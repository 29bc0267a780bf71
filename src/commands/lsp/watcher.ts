// Watches the folders of the open projects, for an editor that does not report changes on disk.
import { watch, type FSWatcher } from 'node:fs';
import { join } from 'node:path';
import { isSystemError } from '../../base/system-errors.js';

/** Editors save in several steps, and a change of branch touches many files. */
const QUIET_MS = 50;

export class Watcher {
  readonly #watchers = new Map<string, FSWatcher>();
  readonly #changed = new Set<string>();
  readonly #report: (paths: string[]) => void;
  #timer: NodeJS.Timeout | undefined;

  constructor(report: (paths: string[]) => void) {
    this.#report = report;
  }

  #note(path: string): void {
    // A folder that is deleted and made again needs a new watcher.
    this.#stop(path);
    this.#changed.add(path);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      const paths = [...this.#changed];
      this.#changed.clear();
      this.#report(paths);
    }, QUIET_MS);
  }

  #stop(folder: string): void {
    this.#watchers.get(folder)?.close();
    this.#watchers.delete(folder);
  }

  /** Each folder is watched by itself, because a recursive watch would take in all of node_modules. */
  setFolders(folders: ReadonlySet<string>): void {
    for (const folder of this.#watchers.keys()) if (!folders.has(folder)) this.#stop(folder);
    for (const folder of [...folders].filter((each) => !this.#watchers.has(each))) {
      try {
        const watcher = watch(folder, (_, name) => this.#note(join(folder, name ?? '')));
        this.#watchers.set(
          folder,
          watcher.on('error', () => this.#note(folder)),
        );
      } catch (error) {
        // The folder has gone, or the system has no more watchers to give.
        if (!isSystemError(error)) throw error;
      }
    }
  }
}
