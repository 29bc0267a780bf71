// Runs a CommonJS barrel as it is written, but hands it stand-ins for the files that can wait.
import type { Steps } from '../node/steps.js';
import type { BarrelPlan } from './script-planner.js';

function standIn(keys: readonly string[], load: () => Record<string, unknown>): object {
  const object = {};
  let exports: Record<string, unknown> | undefined;
  for (const key of keys) {
    const get = (): unknown => (exports ??= load())[key];
    Object.defineProperty(object, key, key === '__esModule' ? { value: true } : { enumerable: true, get });
  }
  return object;
}

/** Returns the function that ends it, which has to be called when the barrel has run. */
export function giveStandIns(
  module: NodeJS.Module,
  plan: BarrelPlan,
  steps: Steps,
  isLoaded: (request: string) => boolean,
): () => void {
  const load = (request: string): Record<string, unknown> =>
    (Object.getPrototypeOf(module) as NodeJS.Module).require.call(module, request) as Record<string, unknown>;
  const value = (request: string): unknown => {
    const keys = Object.hasOwn(plan, request) && !isLoaded(request) ? plan[request] : undefined;
    // On plain Node the file is loaded by now, and no later mock or tracer sees it.
    return keys ? standIn(keys, () => steps.unpatched(() => load(request))) : load(request);
  };
  Object.defineProperty(module, 'require', { value, configurable: true, writable: true });
  return () => void Reflect.deleteProperty(module, 'require');
}
