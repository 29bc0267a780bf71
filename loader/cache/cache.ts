// Opens the cache, and writes it at the moments when a start-up is over.
import { Module } from 'node:module';
import { join } from 'node:path';
import { ownPath } from '../../src/base/own-files.js';
import { Disk } from '../../src/disk/disk.js';
import { editsMayGrow } from '../in-place.js';
import { flagValues, hasFlag, keepsSymlinks, nodeFlags } from '../node/flags.js';
import { watchReporter } from '../node/watch.js';
import type { AutoSetting } from './project.js';
import { Store } from './store.js';

/** Set by the build, from the content of the source. */
declare const BUILD_ID: string;

const QUIET_MS = 500;

const stores = new Set<Store>();
let timer: NodeJS.Timeout | undefined;

export function flush(): void {
  for (const store of stores) {
    if (store.dirty) (require('./save.js') as typeof import('./save.js')).save(store);
    store.dirty = false;
  }
}

/** Calls `work` when the program ends, and before it begins to listen: a server may never end by itself. */
export function atEndOfStart(work: () => void): void {
  const { subscribe, unsubscribe } = process.getBuiltinModule('node:diagnostics_channel');
  const channel = 'tracing:net.server.listen:asyncStart';
  const listening = (): void => {
    unsubscribe(channel, listening);
    work();
    Module.flushCompileCache?.();
  };
  subscribe(channel, listening);
  process.on('exit', work);
}

function flushWhenQuiet(): void {
  // Test runners replace the global timers.
  timer ??= process
    .getBuiltinModule('node:timers')
    .setTimeout(() => {
      flush();
      Module.flushCompileCache?.();
    }, QUIET_MS)
    .unref();
  timer.refresh();
}

/** `part` tells apart the stores that one program has in its threads. */
export function openStore(disk: Disk, setting: AutoSetting, folder: string, part: string): Store {
  const flags = [
    ...flagValues('--conditions', '-C', '--import', '--require', '-r', '--loader', '--experimental-loader'),
    ...nodeFlags().filter((flag) => /^--(?:no-|experimental-|js-|harmony|preserve-|input-type|permission)/.test(flag)),
  ];
  const { root, entry, keep, direct } = setting.project;
  const program = [root, entry, part, keep, direct];
  const key = [BUILD_ID, ownPath(), process.version, ...program, flags, keepsSymlinks(), editsMayGrow(setting)];
  const store = new Store(disk, join(folder, 'answers'), JSON.stringify(key), flushWhenQuiet, watchReporter());
  stores.add(store);
  return store;
}

/** V8 counts coverage less exactly in code that comes from a cache. */
export function enableCompileCache(folder: string): void {
  if (process.env['NODE_V8_COVERAGE'] || hasFlag('--experimental-test-coverage')) return;
  Module.enableCompileCache?.(join(folder, 'compiled'));
}
