import { Module } from 'node:module';
import { builtinNames } from '../src/builtins.js';
import { runSync } from '../src/task.js';
import { hooksFactory } from './hooks.js';
import { reportToWatcher, watching } from './watch.js';

/** The sync driver, on `module.registerHooks`. */
export function registerInThread(resolve: (specifier: string) => string): void {
  let registration: Module.ModuleHooks | undefined;
  const register = (): void => {
    registration?.deregister();
    registration = Module.registerHooks(makeHooks() as Module.RegisterHooksOptions);
  };
  const makeHooks = hooksFactory({
    inThread: true,
    run: runSync,
    knock: resolve,
    moveAhead: register,
    library: (name) => require(name),
    builtinNames,
    watch: watching() ? reportToWatcher : undefined,
  });
  register();
}
