import { Module } from 'node:module';
import { codeOf } from '../src/base/errors.js';
import { ownURL } from '../src/base/own-files.js';
import { runAsync, type Maybe, type Task } from '../src/base/task.js';
import type { Oxc } from '../src/model/index.js';
import { onceInThreadHooks, watchOtherLoaders } from './node/other-loaders.js';
import type { CreateLayer, Driver, HookLayer, Hooks, Setting } from './types.js';

interface Data {
  setting: Setting;
  /** `process` has other keys in a hooks thread. */
  processNames: string[];
}

/** Runs in the program's thread. */
export function registerOffThread(setting: Setting, hooksFile: string, moveInThread: () => void): void {
  const { register } = Module;
  const worker = ownURL('dist', hooksFile);
  const data: Data = { setting, processNames: Object.keys(process) };
  register(worker, { parentURL: worker, data });
  let moves = 0;
  let retired = false;
  const moveAhead = (): void => {
    setting.noOtherLoaders = false;
    // A new URL, so that the module runs again and exports a new pair of hooks.
    if (!retired) register(`${worker}?move=${++moves}`, { parentURL: worker });
  };
  watchOtherLoaders(moveAhead, setting.noOtherLoaders);
  // Hooks in the program's thread always run ahead of these. Once a tool has those, importspec has to join it there.
  onceInThreadHooks(() => {
    retired = true;
    setting.noOtherLoaders = false;
    register(`${worker}?retired=1`, { parentURL: worker, data: 'retire' });
    moveInThread();
  });
}

/** An error leaves the thread with its properties only if Node finds its class, which --frozen-intrinsics hides. */
async function run<T>(task: Task<T>): Promise<T> {
  try {
    return await runAsync(task);
  } catch (error) {
    if (codeOf(error)?.startsWith('ERR_IMPORTSPEC_')) {
      Object.defineProperty(error, 'constructor', { value: Error, configurable: true });
    }
    throw error;
  }
}

function driverFor({ processNames }: Data): Driver {
  const parser = (): Maybe<Oxc> => {
    const { hasAddOn, oxcParser } = require('../src/syntax/index.js') as typeof import('../src/syntax/index.js');
    // The package is an ES module, which a hooks thread cannot require.
    return hasAddOn() ? oxcParser() : import('oxc-parser');
  };
  const builtinNames = async (url: string): Promise<string[]> =>
    url === 'node:process' ? processNames : Object.keys(await import(`@importspec:resolved;${url};builtin;`));
  return {
    inThread: false,
    run,
    send: (specifier) => import(specifier),
    questions: { count: 0, open: new Map() },
    facts: { parser, builtinNames },
  };
}

/**
 * Whenever a hooks thread has nothing to wait for, Node blocks it until V8's optimiser is done. The optimiser may be
 * waiting for that thread to collect garbage, and then the program hangs (nodejs/node#54918). So the thread waits for
 * a timer until it has been idle for a second. No longer, since running dry is how Node finds a hook that never answers.
 */
async function awake<T>(hook: () => Maybe<T>): Promise<T> {
  idle ??= setTimeout(() => {}, 1000);
  idle.refresh();
  try {
    return await hook();
  } finally {
    idle.refresh();
  }
}

let idle: NodeJS.Timeout | undefined;
let loader: HookLayer | undefined;
let pairs = 0;
/** Requests that a newer pair has seen. One that was under way when that pair came is still the older one's. */
const handled = new WeakSet<object>();

/** Runs in the hooks thread, once for each registration. Each pair of hooks takes over from the one before. */
export function offThreadHooks(create: CreateLayer): Hooks & { initialize(data?: Data | 'retire'): void } {
  const pair = ++pairs;
  const handlerOf = (context: object): HookLayer | undefined => {
    if (pair < pairs && handled.has(context)) return undefined;
    if (pairs > 1) handled.add(context);
    return loader;
  };
  return {
    resolve: (specifier, context, next) =>
      awake(() => handlerOf(context)?.resolve(specifier, context, next) ?? next(specifier, context)),
    load: (url, context, next) => awake(() => handlerOf(context)?.load(url, context, next) ?? next(url, context)),
    initialize(data) {
      if (data === 'retire') loader = undefined;
      else if (data) loader = create(driverFor(data), data.setting);
      else loader?.chainChanged();
    },
  };
}
