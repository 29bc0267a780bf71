// What `require` of a spec gives.
import type { BoundModule, UnlistedNames } from '../../model/index.js';
import type { Namespace } from '../platform.js';
import { addOwnKeys, addUnlisted, createView, seal } from '../view.js';
import { cachedModule, requireFor, requireNow } from './load.js';
import { offerToWarm } from './warming.js';

function addOthers(view: Namespace, bound: BoundModule, { names, around, ownKeys }: UnlistedNames): void {
  if (ownKeys && bound.lazy === undefined) {
    addOwnKeys(view, bound, Object(cachedModule(bound)?.exports ?? requireNow(bound, 'default')['default']));
  }
  for (const name of names) {
    const specifier = around.join(encodeURIComponent(JSON.stringify(name)));
    let other: Namespace | undefined;
    addUnlisted(view, name, () => (other ??= requireFor(bound)(specifier) as Namespace)[name]);
  }
}

/** Fills the exports of a generated CommonJS module. */
export function serveRequire(module: NodeJS.Module, modules: readonly BoundModule[], unlisted?: UnlistedNames): void {
  const loaders = modules.map(() => requireNow);
  const view = offerToWarm(createView(modules, loaders), modules);
  const [first] = modules;
  if (first && unlisted) addOthers(view, first, unlisted);
  seal(view);

  // A target that is taken out of the cache runs again at the next `require`, so its spec has to be planned again.
  const cached = modules.map(cachedModule);
  const isStale = (bound: BoundModule, index: number): boolean =>
    (cached[index] ??= cachedModule(bound)) !== cachedModule(bound);
  const get = (): unknown => {
    if (!first || !module.loaded || !modules.some(isStale)) return view;
    if (require.cache[module.id] === module) delete require.cache[module.id];
    return requireFor(first)(module.id);
  };
  Object.defineProperty(module, 'exports', { get });
}
