// What `require` of a spec gives.
import type { BoundModule, UnlistedNames } from '../../model/index.js';
import type { Namespace } from '../platform.js';
import { addOwnKeys, addUnlisted, createView, seal } from '../view.js';
import { cachedModule, requireFor, requireNow } from './load.js';
import { offerToWarm } from './warming.js';

/** Node and compiled code ask any module for these, which is no request for a `fallback`. */
const PROBED = /^(?:then|default|__esModule|exportMenu|module\.exports|toJSON|constructor|href|inspect)$/;

function addOthers(view: Namespace, bound: BoundModule, { names, around, ownKeys, isOpen }: UnlistedNames): void {
  if (ownKeys && bound.lazy === undefined) {
    addOwnKeys(view, bound, Object(cachedModule(bound)?.exports ?? requireNow(bound, 'default')['default']));
  }
  const others = new Map<string, Namespace>();
  const read = (name: string): unknown => {
    if (!others.has(name)) {
      others.set(name, requireFor(bound)(around.join(encodeURIComponent(JSON.stringify(name)))) as Namespace);
    }
    return others.get(name)?.[name];
  };
  for (const name of names) addUnlisted(view, name, () => read(name));
  const get = (_: object, key: string | symbol): unknown =>
    typeof key === 'string' && !PROBED.test(key) ? read(key) : undefined;
  if (isOpen) Object.setPrototypeOf(view, new Proxy(Object.create(null) as object, { get }));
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
