import { Module } from 'node:module';
import { runSync, type Task } from '../src/base/task.js';
import { watchOtherLoaders } from './node/other-loaders.js';
import type { Registration } from './node/registration.js';
import { hideSourceLine } from './node/uncaught.js';
import type { CreateLayer, Driver, Setting } from './types.js';

function run<T>(task: Task<T>): T {
  try {
    return runSync(task);
  } catch (error) {
    throw hideSourceLine(error);
  }
}

/** The sync driver, on `module.registerHooks`. `send` is an ES module's `import.meta.resolve`. */
export function registerInThread(create: CreateLayer, send: Driver['send'], setting: Setting): Partial<Registration> {
  const loader = create({ inThread: true, run, send, questions: { count: 0, open: new Map() } }, setting);
  const { registerHooks } = Module;
  const hooks = { resolve: loader.resolve.bind(loader), load: loader.load.bind(loader) } as Module.RegisterHooksOptions;
  let registration = registerHooks(hooks);
  const { deregister } = registration;
  const moveAhead = (): void => {
    deregister.call(registration);
    registration = registerHooks(hooks);
    loader.chainChanged();
  };
  watchOtherLoaders(moveAhead, setting.noOtherLoaders, registration);
  return { registerHooks, deregister };
}
