import { findSpec } from '../spec/alias.js';
import { parseSpec } from '../spec/parse.js';
import type { Task } from '../task.js';
import { parse } from './ast.js';
import { findTarget } from './describe.js';
import { readMenu } from './menu.js';
import { topLevelAwait } from './scope.js';
import type { Context, Module, Request, Target } from './types.js';

/** For each module that was reached, the one that first imported it. */
export type Reach = Map<Module, Module | undefined>;

/**
 * The modules that may run before `module` because it imports them. Specs count as their targets and all that those
 * include; lazy ones do not count. What cannot be found is left out, and reported by Node if it comes to that.
 */
export function* dependencies(context: Context, module: Module): Task<Target[]> {
  if (module.format !== 'module') return [];
  const found: Target[] = [];
  const pending = module.requests.map((request) => ({ request, base: module.url }));
  const preludes = new Set<Module>();
  for (const { request, base } of pending) {
    try {
      const located = findSpec(request.specifier, base, context.conditions);
      const spec = located && parseSpec(located.specifier);
      if (spec?.options.lazy) continue;
      const target = yield* findTarget(
        context,
        spec?.target ?? request.specifier,
        located?.base ?? base,
        request.attributes,
      );
      found.push(target);
      if ((!spec && base === module.url) || preludes.has(target.module)) continue;
      preludes.add(target.module);
      for (const { specifier } of (yield* readMenu(context, target.module))?.include ?? []) {
        pending.push({
          request: { specifier, attributes: {}, bare: false } satisfies Request,
          base: target.module.url,
        });
      }
    } catch {
      continue;
    }
  }
  return found;
}

/** Walks the static imports below `root`, breadth first, without entering the modules that `skip` names. */
export function* reach(context: Context, root: Module, skip?: (target: Target) => boolean): Task<Reach> {
  const reached: Reach = new Map([[root, undefined]]);
  for (const module of reached.keys()) {
    for (const target of yield* dependencies(context, module)) {
      if (!reached.has(target.module) && !skip?.(target)) reached.set(target.module, module);
    }
  }
  return reached;
}

/** The shortest chain of imports from `from` to the module at `url`, both included. */
export function* chain(context: Context, from: Module, url: string): Task<Module[] | undefined> {
  // An installed package does not import the program that uses it, so the search need not enter one.
  const foreign = (other: string): boolean => other.includes('/node_modules/') && !url.includes('/node_modules/');
  if (foreign(from.url)) return undefined;
  const reached = yield* reach(context, from, ({ module }) => foreign(module.url));
  const path: Module[] = [];
  for (let at = [...reached.keys()].find((module) => module.url === url); at; at = reached.get(at)) path.push(at);
  return path.length > 0 ? path.toReversed() : undefined;
}

/** The first of the modules that has top-level await. */
export function* firstWithAwait(context: Context, modules: Iterable<Module>): Task<Module | undefined> {
  for (const module of modules) {
    if (module.format !== 'module' || !/\bawait\b/.test(module.source)) continue;
    const { program, error } = yield* parse(context.host, module.url, module.source, true);
    if (!error && topLevelAwait(program) !== undefined) return module;
  }
  return undefined;
}

export function firstSpec(context: Context, module: Module): Request | undefined {
  return module.requests.find(({ specifier }) => findSpec(specifier, module.url, context.conditions));
}

export function hasSpecs(context: Context, module: Module): boolean {
  return firstSpec(context, module) !== undefined;
}
