import { Module } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import { builtinNames } from '../src/builtins.js';
import { ownURL } from '../src/paths.js';
import { runAsync } from '../src/task.js';
import { hooksFactory } from './hooks.js';
import type { Hooks } from './types.js';
import { watchPort, watching } from './watch.js';

interface Data {
  /** `process` has other keys in a hooks thread. */
  processNames: string[];
  port: MessagePort | undefined;
}

const WORKER = ownURL('dist', 'worker.mjs');

/** Runs in the program's thread. */
export function registerOffThread(): void {
  const port = watching() ? watchPort() : undefined;
  const data: Data = { processNames: Object.keys(process), port };
  Module.register(WORKER, { parentURL: WORKER, data, transferList: port ? [port] : [] });
}

let data: Data | undefined;
let makeHooks: (() => Hooks) | undefined;
let moves = 0;
let moving: Promise<void> | undefined;
let moved = (): void => {};

function moveAhead(): Promise<void> {
  return (moving ??= new Promise((resolve) => {
    moved = () => {
      moving = undefined;
      resolve();
    };
    // A new URL, so that the module runs again and exports a new pair of hooks.
    Module.register(`${WORKER}?${++moves}`, WORKER);
  }));
}

/** Runs in the hooks thread, once for each registration: the async driver, on `module.register`. */
export function offThreadHooks(): Hooks & { initialize(given: Data | undefined): void } {
  makeHooks ??= hooksFactory({
    inThread: false,
    run: runAsync,
    knock: (specifier) => import(specifier),
    moveAhead,
    library: (name) => import(name),
    builtinNames: (url) => (url === 'node:process' && data ? data.processNames : builtinNames(url)),
    watch: watching() ? (url) => data?.port?.postMessage(url) : undefined,
  });
  return {
    ...makeHooks(),
    initialize(given) {
      data ??= given;
      moved();
    },
  };
}
