// Where each name of a barrel is defined, once the barrels before it are passed.
import { addIfNew } from '../../base/collections.js';
import { LIMITS } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { computeOnce } from '../../exports/cache.js';
import { hasSpecs, targetOfRequest } from '../../exports/graph.js';
import { nameTable } from '../../exports/names.js';
import { isWrapped, type Binding, type Module, type Request, type Target } from '../../model/index.js';
import type { Context } from '../context.js';
import { isCleared } from './side-effects.js';

/** One way down from a barrel, to a file that defines names or that a barrel imports for its effects. */
export interface Route {
  leaf: Target;
  /** The bindings, under the names that the leaf exports. */
  bindings: Binding[];
  /** The position of each step among its barrel's imports. */
  steps: number[];
}

/** The names that an importer takes from a barrel. With `direct`, nothing is checked of what is left out. */
export interface Taken {
  barrel: Target;
  bindings: readonly Binding[];
  direct?: boolean | undefined;
}

export interface Routes {
  /** The routes are in the order in which the barrels name them. */
  routes: Route[];
  /** The barrels on the way, which need not run. */
  passed: Set<Module>;
}

function canPass(context: Context, target: Target): boolean {
  const { module } = target;
  return module.facade && !isWrapped(target) && !hasSpecs(context, module) && !context.host.whyKeep?.(module.url);
}

/** A bundler that copies one barrel's names into another leaves a bare import of the first, which nobody wrote. */
function isLeftOver(context: Context, barrel: Module, imported: Module): boolean {
  const names = [...imported.forwards.keys()];
  return names.length > 0 && names.every((name) => barrel.forwards.has(name)) && isCleared(context, imported);
}

function byOrder({ steps: a }: Route, { steps: b }: Route): number {
  const at = a.findIndex((step, index) => step !== b[index]);
  return at === -1 ? a.length - b.length : (a[at] ?? 0) - (b[at] ?? 0);
}

/** For a name, the stars that lead from a barrel to the module that names it. */
function* starsTo(context: Context, barrel: Module, names: string[]): Task<(name: string) => Request[]> {
  const { providers, reachedBy } = yield* nameTable(context, barrel, names);
  return (name) => {
    const stars: Request[] = [];
    const provider = providers.get(name);
    for (let hop = provider && reachedBy.get(provider); hop; hop = reachedBy.get(hop.from)) stars.push(hop.request);
    return stars.toReversed();
  };
}

/** Undefined when a name leads to no file. */
export function* findRoutes(context: Context, { barrel, bindings, direct }: Taken): Task<Routes | undefined> {
  const passed = new Set<Module>();
  const routes: Route[] = [];
  const step = function* ({ leaf: { module }, steps }: Route, request: Request): Task<Route> {
    const order = computeOnce(context, 'order', module, () => new Map(module.requests.map((each, at) => [each, at])));
    const leaf = yield* targetOfRequest(context, module, request);
    return { leaf, bindings: [], steps: [...steps, order.get(request) ?? 0] };
  };
  const pass = function* (route: Route): Task<void> {
    if (passed.has(route.leaf.module)) return;
    passed.add(route.leaf.module);
    const bare = computeOnce(context, 'bare', route.leaf.module, () =>
      route.leaf.module.requests.filter((each) => each.bare),
    );
    for (const request of bare) {
      const next = yield* step(route, request);
      // Bundlers write such imports. A barrel has no effects but those of its files, which are judged one by one.
      if (canPass(context, next.leaf) && !direct && next.steps.length < LIMITS.depth) yield* pass(next);
      else if (direct || !isLeftOver(context, route.leaf.module, next.leaf.module)) routes.push(next);
    }
  };

  const start: Route = { leaf: barrel, bindings: [], steps: [] };
  yield* pass(start);
  // One search serves all the names.
  const names = bindings.flatMap(({ name }) => name ?? []);
  const fromBarrel = yield* starsTo(context, barrel.module, names);
  for (const binding of bindings) {
    let { name } = binding;
    let route = start;
    let stars = name === null ? [] : fromBarrel(name);
    const seen = new Set<string>();
    while (name !== null && canPass(context, route.leaf)) {
      const { module } = route.leaf;
      if (!addIfNew(seen, `${module.url}\0${name}`)) return undefined;
      yield* pass(route);
      const forward = module.forwards.get(name);
      if (!forward && stars.length === 0) stars = (yield* starsTo(context, module, [name]))(name);
      const request = forward?.request ?? stars.shift();
      if (!request) return undefined;
      route = yield* step(route, request);
      if (forward) name = forward.name;
    }
    routes.push({ ...route, bindings: [{ ...binding, name }] });
  }
  return { routes: routes.toSorted(byOrder), passed };
}
