// What would run if a barrel were imported whole, and in which order.
import type { Task } from '../base/task.js';
import { remember } from '../exports/cache.js';
import { importsOf } from '../exports/graph.js';
import { isWrapped, type Context, type Module, type Target } from '../exports/types.js';
import { isCleared } from './side-effects.js';

/** How Node first comes to a file, going depth first. */
export interface Visit {
  target: Target;
  index: number;
  from: Module | undefined;
  /** The files that all lead to each other, where it is one of several. */
  cycle?: Module[];
}

export interface Survey {
  visits: Map<Module, Visit>;
  urls: Set<string>;
  /** Each begins with the file by which it is entered. */
  cycles: Module[][];
  /** The files that no `sideEffects` field clears. */
  uncleared: Module[];
  /** All the CommonJS files, if any of them requires another file: what that brings, and when, only running shows. */
  opaque: Target[];
  /** Why the files cannot all be known. */
  doubt?: string;
}

const REQUIRES_FILE = /\brequire\b(?!\s*\(\s*["']node:)/;

/** Reads all that is below a barrel. Gives up, with undefined, once it has met more than `limit` files. */
export function surveyBarrel(context: Context, barrel: Target, limit = Infinity): Task<Survey | undefined> {
  return remember(context, `survey of ${limit}`, barrel.module, () => walk(context, barrel, limit));
}

function* walk(context: Context, barrel: Target, limit: number): Task<Survey | undefined> {
  const visits = new Map<Module, Visit>();
  const cycles: Module[][] = [];
  let doubt: string | undefined;
  // Tarjan's method finds the cycles in the same pass. `open` holds the files whose cycle may not be complete.
  const open: Module[] = [];
  const closed = new Set<Module>();
  const stack: Array<{ visit: Visit; imports: Target[]; next: number; low: number }> = [];
  const enter = function* (target: Target, from: Module | undefined): Task<boolean> {
    const { module } = target;
    if (visits.size + module.requests.length > limit) return false;
    const visit = { target, index: visits.size, from };
    const { targets, unreadable } = yield* importsOf(context, module);
    if (unreadable !== undefined) doubt ??= `${JSON.stringify(unreadable)}, in ${module.url}, cannot be read`;
    visits.set(module, visit);
    open.push(module);
    stack.push({ visit, imports: targets, next: 0, low: visit.index });
    return true;
  };

  if (!(yield* enter(barrel, undefined))) return undefined;
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const { module } = top.visit.target;
    const next = top.imports[top.next++];
    if (next) {
      if (isWrapped(next) && next.module.format !== 'builtin')
        doubt ??= `another loader has replaced ${next.module.url}`;
      const known = visits.get(next.module);
      if (known && !closed.has(next.module)) top.low = Math.min(top.low, known.index);
      if (!known && !(yield* enter(next, module))) return undefined;
      continue;
    }
    stack.pop();
    const parent = stack.at(-1);
    if (parent) parent.low = Math.min(parent.low, top.low);
    if (top.low < top.visit.index) continue;
    const members = open.splice(open.lastIndexOf(module));
    for (const member of members) closed.add(member);
    if (members.length > 1) cycles.push(members);
  }

  for (const cycle of cycles) for (const member of cycle) (visits.get(member) as Visit).cycle = cycle;
  const modules = [...visits.keys()];
  const commonJS = modules.filter(({ format }) => format === 'commonjs');
  return {
    visits,
    urls: new Set(modules.map(({ url }) => url)),
    cycles,
    uncleared: modules.filter((module) => !isCleared(context, module)),
    opaque: commonJS.some(({ source, esmSyntax }) => esmSyntax || REQUIRES_FILE.test(source))
      ? commonJS.map((module) => (visits.get(module) as Visit).target)
      : [],
    ...(doubt !== undefined && { doubt }),
  };
}
