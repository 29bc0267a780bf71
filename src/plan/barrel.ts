import { dependencies, hasSpecs } from '../exports/graph.js';
import { follow, nameTable } from '../exports/names.js';
import type { Context, Module, Target } from '../exports/types.js';
import type { Binding, Part } from '../part.js';
import { wait, type Task } from '../task.js';
import { partAt, type PlannedPart } from './bind.js';
import { declaresSideEffects, unclearedBelow } from './side-effects.js';

export interface Shortcut {
  parts: PlannedPart[];
  /** The modules that Node is about to load for these parts. */
  loads: Module[];
}

/** Where a name is found once the barrels before it are passed. */
interface Route {
  leaf: Target;
  name: string | null;
  /** The position of each step among its barrel's imports, which is the order in which Node would run the leaves. */
  rank: number[];
}

/** For each barrel, the modules known to lead neither back to it nor into a cycle, with what each imports. */
const checked = new WeakMap<Module, Map<Module, Module[]>>();

const isWrapped = ({ module, resolved }: Target): boolean => resolved.url !== module.url;

/** Finds the way past a barrel, or says why there is none. */
export function* skipBarrel(
  context: Context,
  barrel: Target,
  part: Part,
  direct: boolean | undefined,
): Task<Shortcut | string> {
  const { module } = barrel;
  if (direct === false) return 'the spec says direct=false';
  if (!module.facade) return 'it has statements of its own';
  if (hasSpecs(context, module)) return 'it has specs of its own';
  if (isWrapped(barrel)) return 'another loader has replaced it';
  if (!direct && !declaresSideEffects(module.url)) return 'its package has no sideEffects field that clears its files';
  if (yield* wait(context.host.contested())) return 'another loader runs ahead of importspec and may have replaced it';

  const passed = new Set([module]);
  const routes: Array<Route & { binding: Binding }> = [];
  for (const binding of part.bindings) {
    const found = yield* route(context, barrel, binding.name, passed);
    if (!found) return `${JSON.stringify(binding.name)} leads to no file`;
    routes.push({ ...found, binding });
  }

  const place = { specifier: part.specifier, importer: part.importer, path: part.path };
  const leaves = new Map<string, PlannedPart>();
  const partFor = (leaf: Target): Part => {
    const { url } = leaf.resolved;
    const known = leaves.get(url) ?? {
      part: partAt(leaf, { ...place, bindings: [] }),
      module: leaf.module,
      written: url,
    };
    leaves.set(url, known);
    return known.part;
  };
  for (const from of passed) {
    for (const request of from.requests) if (request.bare) partFor(yield* follow(context, from, request));
  }
  for (const { leaf, name, binding } of routes.toSorted(byRank)) partFor(leaf).bindings.push({ ...binding, name });
  const parts = [...leaves.values()];

  const needed = yield* neededFiles(
    context,
    module,
    parts.map((leaf) => leaf.module),
  );
  if (typeof needed === 'string') return needed;
  if (!direct) {
    const left = (yield* unclearedBelow(context, module)).find((file) => !needed.has(file) && !passed.has(file));
    if (left) return `no sideEffects field clears ${left.url}, which would be left out`;
  }
  return { parts, loads: [...needed] };
}

function byRank(a: Route, b: Route): number {
  const at = a.rank.findIndex((step, index) => step !== b.rank[index]);
  return at === -1 ? 0 : (a.rank[at] ?? 0) - (b.rank[at] ?? 0);
}

function* route(context: Context, barrel: Target, wanted: string | null, passed: Set<Module>): Task<Route | undefined> {
  const found: Route = { leaf: barrel, name: wanted, rank: [] };
  const steps = new Set<string>();
  for (;;) {
    const { leaf, name } = found;
    const { module } = leaf;
    if (name === null || !module.facade || isWrapped(leaf)) return found;
    if (leaf !== barrel && hasSpecs(context, module)) return found;
    const step = `${module.url}\0${name}`;
    if (steps.has(step)) return undefined;
    steps.add(step);
    passed.add(module);

    const forward = module.forwards.get(name);
    let request = forward?.request;
    if (!forward) {
      const { providers, reachedBy } = yield* nameTable(context, module, [name]);
      const provider = providers.get(name);
      for (let hop = provider && reachedBy.get(provider); hop; hop = reachedBy.get(hop.from)) request = hop.request;
    }
    if (!request) return undefined;
    found.rank.push(module.requests.indexOf(request));
    found.leaf = yield* follow(context, module, request);
    found.name = forward ? forward.name : name;
  }
}

/** All that the leaves import. In a cycle, which file runs first depends on the way in, so the barrel's way must stay. */
function* neededFiles(context: Context, barrel: Module, leaves: readonly Module[]): Task<Set<Module> | string> {
  const safe = checked.get(barrel) ?? new Map<Module, Module[]>();
  checked.set(barrel, safe);
  const needed = new Set<Module>();
  const open = new Set<Module>();
  const stack = [{ module: barrel, imports: leaves as Module[], next: 0 }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const module = top.imports[top.next++];
    if (!module) {
      stack.pop();
      if (open.delete(top.module)) safe.set(top.module, top.imports);
    } else if (module === barrel) return `${top.module.url} imports it`;
    else if (open.has(module)) return `the needed files form a cycle through ${module.url}`;
    else if (!needed.has(module)) {
      needed.add(module);
      open.add(module);
      const imports = safe.get(module) ?? (yield* dependencies(context, module)).map((target) => target.module);
      stack.push({ module, imports, next: 0 });
    }
  }
  return needed;
}
