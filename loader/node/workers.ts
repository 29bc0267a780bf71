// A worker gets the flags that its process was started with, and looks for a preload from the folder that is current then.
import { Module } from 'node:module';
import { codeOf } from '../../src/base/errors.js';

type Threads = typeof import('node:worker_threads');

let home: string | undefined;
let isWrapped = false;

/** Node refuses the flags that only a process can have, and a worker is under those in any case. */
function construct(Worker: Threads['Worker'], [file, options]: unknown[], newTarget: Function): object {
  const start = (execArgv: string[]): object =>
    Reflect.construct(Worker, [file, { ...(options as object), execArgv }], newTarget) as object;
  try {
    return start(process.execArgv);
  } catch (error) {
    if (codeOf(error) !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error;
    const refused = (error as Error).message.split(/[:,] /);
    return start(process.execArgv.filter((flag) => !refused.includes(flag)));
  }
}

/** Call it before the program takes `Worker`. It does nothing unless `pinWorkers` has been called. */
export function wrapWorker(): void {
  if (isWrapped || home === undefined) return;
  isWrapped = true;
  const threads = process.getBuiltinModule('node:worker_threads');
  const Worker = new Proxy(threads.Worker, {
    construct: (target, args, newTarget) =>
      process.cwd() === home || Object(args[1]).execArgv
        ? (Reflect.construct(target, args, newTarget) as object)
        : construct(target, args, newTarget),
  });
  threads.Worker = Worker.prototype.constructor = Worker;
}

/** Gives a worker that starts after `process.chdir` the flags of `process.execArgv`, which name the preload by its path. */
export function pinWorkers(): void {
  home = process.cwd();
  let isSynced = false;
  process.chdir = new Proxy(process.chdir, {
    apply(chdir, self, args) {
      Reflect.apply(chdir, self, args);
      if (isSynced) return;
      isSynced = true;
      wrapWorker();
      Module.syncBuiltinESMExports();
    },
  });
}

/** Has `standIn` run in the place of one worker's file, whose path it gets as its `workerData`. */
export function replaceWorkerFile(file: string, standIn: string): void {
  const threads = process.getBuiltinModule('node:worker_threads');
  threads.Worker = new Proxy(threads.Worker, {
    construct: (target, args, newTarget) =>
      Reflect.construct(
        target,
        args[0] === file ? [standIn, { ...args[1], workerData: file }] : args,
        newTarget,
      ) as object,
  });
}
