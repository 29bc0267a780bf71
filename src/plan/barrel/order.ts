// Keeps the order in which the files behind a skipped barrel run.
import type { Task } from '../../base/task.js';
import { recall } from '../../exports/cache.js';
import type { Context } from '../../exports/context.js';
import { importsOf, type Imports } from '../../exports/graph.js';
import type { Binding, Module, Target } from '../../model/index.js';
import type { Survey, Visit } from './survey.js';

/** A file to import in a barrel's place. One without bindings is there for its effects, or to keep the order. */
export interface Leaf {
  target: Target;
  bindings: Binding[];
}

export type Leaves = Map<Module, Leaf>;

interface Played {
  order: Set<Module>;
  inCycle?: Module;
  importsBarrel?: Module;
}

/**
 * Plays through importing some files in turn: all that they bring, in the order in which Node runs them. It stops if
 * it comes to `barrel`.
 */
export function* playThrough(context: Context, roots: Iterable<Module>, barrel?: Module): Task<Played> {
  const result: Played = { order: new Set() };
  const open = new Set<Module>();
  const stack: Array<{ module?: Module; imports: Array<{ module: Module }>; next: number }> = [
    { imports: Array.from(roots, (module) => ({ module })), next: 0 },
  ];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const module = top.imports[top.next++]?.module;
    if (!module) {
      stack.pop();
      if (top.module && open.delete(top.module)) result.order.add(top.module);
    } else if (module === barrel) return { ...result, importsBarrel: top.module ?? barrel };
    else if (open.has(module)) result.inCycle ??= module;
    else if (!result.order.has(module)) {
      open.add(module);
      const { targets } = recall<Imports>(context, 'imports', module) ?? (yield* importsOf(context, module));
      stack.push({ module, imports: targets, next: 0 });
    }
  }
  return result;
}

/**
 * The needed files import only each other. So entering them where the barrel would, from a file that is left out,
 * runs them in the barrel's order, cycles included. Mostly the leaves alone do that too, and then they are enough.
 */
export function* inOrder(context: Context, survey: Survey, leaves: Leaves, needed: Set<Module>): Task<Leaf[]> {
  const isEntry = ({ from, target: { module } }: Visit): boolean => {
    if (leaves.has(module)) return true;
    return module.format !== 'builtin' && module.format !== 'json' && !(from && needed.has(from));
  };
  const entries = Array.from(needed, (module) => survey.visits.get(module) as Visit).filter(isEntry);
  const all = entries
    .toSorted((a, b) => a.index - b.index)
    .map(({ target }) => leaves.get(target.module) ?? { target, bindings: [] });
  const few = all.filter(({ target }) => leaves.has(target.module));
  if (few.length === all.length) return all;
  const orderOf = function* (list: Leaf[]): Task<Module[]> {
    const roots = list.map(({ target }) => target.module);
    const { order } = yield* playThrough(context, roots);
    return [...order].filter(({ format }) => format !== 'builtin' && format !== 'json');
  };
  const wanted = yield* orderOf(all);
  const simple = yield* orderOf(few);
  return wanted.every((module, index) => module === simple[index]) ? few : all;
}
