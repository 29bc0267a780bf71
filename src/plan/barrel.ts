// Decides whether a barrel can be skipped, and which files to import in its place.
import type { Binding } from '../base/bindings.js';
import { ImportSpecError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { UNKNOWABLE } from '../exports/cache.js';
import { hasSpecs, importsOf } from '../exports/graph.js';
import { isWrapped, type Context, type Module, type Target } from '../exports/types.js';
import { findRoutes, type Routes } from './barrel-routes.js';
import { surveyBarrel, type Survey, type Visit } from './barrel-survey.js';
import { declaresSideEffects, isClearedWhole, wrongClaim } from './side-effects.js';

/** A file to import in a barrel's place. One without bindings is there for its effects, or to keep the order. */
export interface Leaf {
  target: Target;
  bindings: Binding[];
}

/**
 * Up to this many files are read below any barrel. Past it, reading would cost what skipping saves, so where the user
 * or the package has said that no file has effects, that is believed.
 */
const ALWAYS_READ = 100;

export function reasonToKeep(context: Context, barrel: Target, direct: boolean | undefined): string | undefined {
  const { module } = barrel;
  if (direct === false) return 'the spec says direct=false';
  if (!module.facade) return 'it has statements of its own';
  if (hasSpecs(context, module)) return 'it has specs of its own';
  if (isWrapped(barrel)) return 'another loader has replaced it';
  const clears = direct || declaresSideEffects(context, module.url);
  return clears ? context.host.whyKeep?.(module.url) : 'its package has no sideEffects field that clears its files';
}

/** The files to import in a barrel's place, in order, or the reason to keep it. */
export function* skipBarrel(
  context: Context,
  barrel: Target,
  bindings: readonly Binding[],
  direct: boolean | undefined,
): Task<Leaf[] | string> {
  const reason = reasonToKeep(context, barrel, direct);
  if (reason !== undefined) return reason;
  const claimed = direct
    ? undefined
    : wrongClaim(
        context,
        barrel.module,
        bindings.map(({ name }) => name),
      );
  if (claimed !== undefined) return `its package is known to need it for ${JSON.stringify(claimed)}`;
  let found: Routes | undefined;
  try {
    found = yield* findRoutes(context, barrel, bindings);
  } catch (error) {
    context.dependencies.add(UNKNOWABLE);
    return `a file on the way cannot be read${error instanceof ImportSpecError && error.target ? `: ${error.target}` : ''}`;
  }
  if (!found) return 'a name leads to no file';

  const leaves = new Map<Module, Leaf>();
  for (const { leaf: target, bindings: own } of found.routes) {
    const leaf = leaves.get(target.module) ?? { target, bindings: [] };
    leaves.set(target.module, leaf);
    leaf.bindings.push(...own);
  }
  const believed = direct || isClearedWhole(context, barrel.module);
  let survey = yield* surveyBarrel(context, barrel, believed ? ALWAYS_READ : Infinity);
  for (const module of direct ? [] : (survey?.opaque ?? [])) addLeaf(leaves, survey?.visits.get(module));

  const needed = yield* run(context, leaves.keys(), barrel.module);
  if (needed.importsBarrel) return `${needed.importsBarrel.url} imports it`;
  // In a cycle, which file runs first depends on the way in. Only the survey knows the barrel's way.
  if (needed.inCycle) survey ??= yield* surveyBarrel(context, barrel);
  if (!survey) return [...leaves.values()];

  if (survey.doubt !== undefined && (!direct || needed.inCycle)) return survey.doubt;
  const isLeftOut = (module: Module): boolean => !needed.order.has(module) && !found.passed.has(module);
  const uncleared = direct ? undefined : survey.uncleared.find(isLeftOut);
  if (uncleared) return `no sideEffects field clears ${uncleared.url}, which would be left out`;
  // With nothing to leave out, there is nothing to gain by choosing a way in.
  if (needed.inCycle && needed.order.size + found.passed.size >= survey.visits.size) {
    const [entry] = survey.visits.get(needed.inCycle)?.cycle?.slice(-1) ?? [needed.inCycle];
    return `the needed files form a cycle through ${entry?.url}`;
  }
  return yield* inOrder(context, survey, leaves, needed.order);
}

function addLeaf(leaves: Map<Module, Leaf>, visit: Visit | undefined): void {
  if (visit && !leaves.has(visit.target.module))
    leaves.set(visit.target.module, { target: visit.target, bindings: [] });
}

interface Run {
  order: Set<Module>;
  inCycle?: Module;
  importsBarrel?: Module;
}

/** Plays through importing some files in turn: all that they bring, in the order in which Node runs them. */
function* run(context: Context, roots: Iterable<Module>, barrel?: Module): Task<Run> {
  const result: Run = { order: new Set() };
  const open = new Set<Module>();
  const stack: Array<{ module?: Module; imports: Module[]; next: number }> = [{ imports: [...roots], next: 0 }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const module = top.imports[top.next++];
    if (!module) {
      stack.pop();
      if (top.module && open.delete(top.module)) result.order.add(top.module);
    } else if (module === barrel) return { ...result, importsBarrel: top.module ?? barrel };
    else if (open.has(module)) result.inCycle ??= module;
    else if (!result.order.has(module)) {
      open.add(module);
      const { targets } = yield* importsOf(context, module);
      stack.push({ module, imports: targets.map((target) => target.module), next: 0 });
    }
  }
  return result;
}

/**
 * The needed files import only each other. So entering them where the barrel would, from a file that is left out,
 * runs them in the barrel's order, cycles included. Mostly the leaves alone do that too, and then they are enough.
 */
function* inOrder(context: Context, survey: Survey, leaves: Map<Module, Leaf>, needed: Set<Module>): Task<Leaf[]> {
  const visits = [...needed].map((module) => survey.visits.get(module) as Visit).toSorted((a, b) => a.index - b.index);
  const entries = visits.filter(({ from, target }) => leaves.has(target.module) || !from || !needed.has(from));
  const all = entries.map(({ target }) => leaves.get(target.module) ?? { target, bindings: [] });
  const few = all.filter(({ target }) => leaves.has(target.module));
  if (few.length === all.length) return all;
  const orderOf = function* (list: Leaf[]): Task<Module[]> {
    const { order } = yield* run(
      context,
      list.map(({ target }) => target.module),
    );
    return [...order].filter(({ format }) => format !== 'builtin' && format !== 'json');
  };
  const [wanted, simple] = [yield* orderOf(all), yield* orderOf(few)];
  return wanted.every((module, index) => module === simple[index]) ? few : all;
}
