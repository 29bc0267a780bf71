import { Module } from 'node:module';
import { runSync, type Task } from '../src/base/task.js';
import type { Registration } from '../src/hosts/registration.js';
import type { Loader } from './hooks.js';
import { watchOtherLoaders } from './other-loaders.js';
import type { Driver, Setting } from './types.js';
import { hideSourceLine } from './uncaught.js';

function run<T>(task: Task<T>): T {
  try {
    return runSync(task);
  } catch (error) {
    throw hideSourceLine(error);
  }
}

/** The sync driver, on `module.registerHooks`. `send` is an ES module's `import.meta.resolve`. */
export function registerInThread(
  create: (driver: Driver) => Loader,
  send: Driver['send'],
  { alone }: Setting,
): Partial<Registration> {
  const loader = create({ inThread: true, run, send });
  const { registerHooks } = Module;
  const hooks = { resolve: loader.resolve.bind(loader), load: loader.load.bind(loader) } as Module.RegisterHooksOptions;
  let registration = registerHooks(hooks);
  const { deregister } = registration;
  const moveAhead = (): void => {
    deregister.call(registration);
    registration = registerHooks(hooks);
    loader.chainChanged();
  };
  watchOtherLoaders(moveAhead, alone, registration);
  return { registerHooks, deregister };
}
