// What would run if a barrel were imported whole, and in which order.
import { descend, findCycles } from '../../base/graph.js';
import type { Task } from '../../base/task.js';
import { remember } from '../../exports/cache.js';
import { importsOf } from '../../exports/graph.js';
import { isWrapped, type Module, type Target } from '../../model/index.js';
import { mayRequireFile } from '../../syntax/marks.js';
import type { Context } from '../context.js';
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

/** Reads all that is below a barrel. Gives up, with undefined, once it has met more than `limit` files. */
export function surveyBarrel(context: Context, barrel: Target, limit = Infinity): Task<Survey | undefined> {
  return remember(context, `survey of ${limit}`, barrel.module, () => walk(context, barrel, limit));
}

function* walk(context: Context, barrel: Target, limit: number): Task<Survey | undefined> {
  const imports = new Map<Module, Target[]>([[barrel.module, []]]);
  let doubt: string | undefined;
  for (const module of imports.keys()) {
    if (Math.max(imports.size, module.requests.length) > limit) return undefined;
    const { targets, unreadable } = yield* importsOf(context, module);
    if (unreadable !== undefined) doubt ??= `${JSON.stringify(unreadable)}, in ${module.url}, cannot be read`;
    imports.set(module, targets);
    for (const next of targets) {
      if (isWrapped(next) && next.module.format !== 'builtin') {
        doubt ??= `another loader has replaced ${next.module.url}`;
      }
      if (!imports.has(next.module)) imports.set(next.module, []);
    }
  }
  const visits = new Map<Module, Visit>();
  descend(barrel, ({ module }) => imports.get(module) ?? [], {
    enter: (target, from) =>
      !visits.has(target.module) &&
      Boolean(visits.set(target.module, { target, index: visits.size, from: from?.module })),
  });
  const cycles = findCycles([barrel.module], (module) => imports.get(module)?.map((next) => next.module) ?? []).filter(
    ({ length }) => length > 1,
  );
  for (const cycle of cycles) for (const member of cycle) (visits.get(member) as Visit).cycle = cycle;
  const modules = [...visits.keys()];
  const commonJS = modules.filter(({ format }) => format === 'commonjs');
  return {
    visits,
    urls: new Set(modules.map(({ url }) => url)),
    cycles,
    uncleared: modules.filter((module) => !isCleared(context, module)),
    opaque: commonJS.some(({ source, esmSyntax }) => esmSyntax || mayRequireFile(source))
      ? commonJS.map((module) => (visits.get(module) as Visit).target)
      : [],
    ...(doubt !== undefined && { doubt }),
  };
}
