// A worker gets the flags that its process was started with, and looks for a preload from the folder that is current then.
// https://github.com/nodejs/node/blob/v24.16.0/lib/internal/worker.js
import { Module } from 'node:module';
import type { WorkerOptions } from 'node:worker_threads';
import { codeOf } from '../../src/base/errors.js';
import { ownPath } from '../../src/base/own-files.js';
import { workingFolder } from '../../src/disk/files.js';
import { mayHaveSpec } from '../../src/syntax/marks.js';
import { CONFIGURATION_FLAGS, parseFlags, type Flag } from './flags.js';

type Threads = typeof import('node:worker_threads');

/** The folder in which this thread was started, and the flags that work from any other. */
let pinned: { home: string; flags: Flag[] } | undefined;
let isWrapped = false;

function constructWith(flags: readonly Flag[], Worker: Function, args: unknown[], newTarget: Function): object {
  const [file, options] = args;
  const execArgv = flags.flatMap(({ words }) => words);
  try {
    return Reflect.construct(Worker, [file, { ...(options as object), execArgv }], newTarget) as object;
  } catch (error) {
    if (codeOf(error) !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error;
    // Node refuses the flags that only a process can have, and a worker is under those in any case. It stops reading at
    // the value of such a flag, so a later one shows only at the next try.
    const { message } = error as Error;
    const refused = message.slice(message.indexOf(': ') + ': '.length).split(', ');
    const others = flags.filter(({ words: [first = ''] }) => !refused.includes(first));
    if (others.length === flags.length) throw error;
    return constructWith(others, Worker, args, newTarget);
  }
}

/** The flags for a worker that has none of its own. Undefined where those that Node hands on will do. */
function flagsFor(code: unknown, isEvaluated: boolean): Flag[] | undefined {
  // Node runs no `--import` for a script that is given as text, so a spec there would be ignored.
  if (isEvaluated && typeof code === 'string' && mayHaveSpec(code)) {
    const loader = parseFlags(['--require', ownPath('dist', 'require-register.cjs')]);
    return [...(pinned?.flags ?? parseFlags(process.execArgv)), ...loader];
  }
  return pinned && workingFolder() !== pinned.home ? pinned.flags : undefined;
}

/** Call it before the program takes `Worker`. */
export function wrapWorker(): void {
  if (isWrapped) return;
  isWrapped = true;
  const threads = process.getBuiltinModule('node:worker_threads');
  const Worker: Threads['Worker'] = new Proxy(threads.Worker, {
    construct(target, args, newTarget) {
      const options = Object(args[1]) as WorkerOptions;
      const flags = options.execArgv ? undefined : flagsFor(args[0], Boolean(options.eval));
      return flags
        ? constructWith(flags, target, args, newTarget)
        : (Reflect.construct(target, args, newTarget) as object);
    },
  });
  threads.Worker = Worker;
  Worker.prototype.constructor = Worker;
}

/** To load node:worker_threads would cost every start, so `Worker` is wrapped when the program asks for that module. */
export function wrapWorkerFor(request: unknown): void {
  if (request === 'node:worker_threads' || request === 'worker_threads') wrapWorker();
}

/** Gives these flags to each worker that starts after the working folder has changed from `home`. */
export function pinWorkers(words: readonly string[], home: string): void {
  // The options of a configuration file are among the words, and the file may not be found from another folder.
  pinned = { home, flags: parseFlags(words).filter(({ name }) => !CONFIGURATION_FLAGS.includes(name)) };
  let hasChangedFolder = false;
  process.chdir = new Proxy(process.chdir, {
    apply(chdir, self, args) {
      Reflect.apply(chdir, self, args);
      if (hasChangedFolder) return;
      hasChangedFolder = true;
      wrapWorker();
      Module.syncBuiltinESMExports();
    },
  });
}

/** Has `standIn` run in the place of one worker's file, whose path it gets as its `workerData`. */
export function replaceWorkerFile(file: string, standIn: string): void {
  const threads = process.getBuiltinModule('node:worker_threads');
  threads.Worker = new Proxy(threads.Worker, {
    construct(target, args, newTarget) {
      const given = args[0] === file ? [standIn, { ...args[1], workerData: file }] : args;
      return Reflect.construct(target, given, newTarget) as object;
    },
  });
}
