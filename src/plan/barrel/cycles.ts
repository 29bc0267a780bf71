// A cycle that a barrel leaves out may be imported later by another of its files. That is safe only if the way in does
// not matter, which holds when no member uses another's binding while it initialises.
import type { Task } from '../../base/task.js';
import { remember } from '../../exports/cache.js';
import type { Context } from '../../exports/context.js';
import { follow, originOf } from '../../exports/names.js';
import { isHoisted } from '../../exports/values.js';
import type { Module } from '../../model/index.js';
import { earlyImports, parse } from '../../syntax/index.js';

/** The modules whose bindings a file may need while it initialises. Undefined when it cannot be told. */
function earlyNeeds(context: Context, module: Module): Task<Module[] | undefined> {
  return remember(context, 'early needs', module, function* () {
    if (module.facade) return [];
    const { program, error } = yield* parse(context.host, module.url, module.source, true);
    if (error) return undefined;
    const needs: Module[] = [];
    for (const { specifier, name, isEntered } of earlyImports(program)) {
      const request = module.requests.find((each) => each.specifier === specifier);
      if (!request) continue;
      const target = (yield* follow(context, module, request, name === null ? undefined : [name])).module;
      const origin = name === null ? undefined : yield* originOf(context, target, name);
      // A function declaration is there from the start.
      if (!origin || isEntered || !(yield* isHoisted(context, origin))) needs.push(origin?.module ?? target);
    }
    return needs;
  });
}

export function* dependsOnWayIn(context: Context, cycle: readonly Module[]): Task<boolean> {
  const members = new Set(cycle);
  for (const member of cycle) {
    const needs = yield* earlyNeeds(context, member);
    if (!needs || needs.some((needed) => members.has(needed))) return true;
  }
  return false;
}
