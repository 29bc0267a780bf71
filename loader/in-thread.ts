import { Module } from 'node:module';
import { runSync, type Task } from '../src/base/task.js';
import { unseenLoaderDetector, watchOtherLoaders } from './node/other-loaders.js';
import type { Registration } from './node/registration.js';
import { hideSourceLine } from './node/uncaught.js';
import { wrapWorkerFor } from './node/workers.js';
import type { CreateLayer, Driver, Hooks, Setting } from './types.js';

function run<T>(task: Task<T>): T {
  try {
    return runSync(task);
  } catch (error) {
    throw hideSourceLine(error);
  }
}

/** The sync driver, on `module.registerHooks`. `send` is an ES module's `import.meta.resolve`. */
export function registerInThread(
  create: CreateLayer,
  send: Driver['send'],
  setting: Setting,
  registration: Registration,
): void {
  const loader = create({ inThread: true, run, send, questions: { count: 0, open: new Map() } }, setting);
  const resolve: Hooks['resolve'] = (specifier, context, next) => {
    wrapWorkerFor(specifier);
    registration.lookForUnseenLoaders?.();
    return loader.resolve(specifier, context, next);
  };
  const hooks = { resolve, load: loader.load.bind(loader) } as Module.RegisterHooksOptions;

  const { registerHooks } = Module;
  let current = registerHooks(hooks);
  const { deregister } = current;
  Object.assign(registration, { registerHooks, deregister });
  const moveAhead = (): void => {
    deregister.call(current);
    current = registerHooks(hooks);
    loader.chainChanged();
  };
  watchOtherLoaders(moveAhead, setting.noOtherLoaders, current);

  if (!setting.isStartedByCode) return;
  const hasUnseenLoader = unseenLoaderDetector(registration);
  registration.lookForUnseenLoaders = () => {
    if (setting.noOtherLoaders && hasUnseenLoader()) moveAhead();
  };
}
