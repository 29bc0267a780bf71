// Walks of the import graph.
import type { Task } from '../base/task.js';
import { isInstalled } from '../base/urls.js';
import { findSpec, UNKNOWABLE, type Module, type Request, type Target } from '../model/index.js';
import { parseSpec } from '../spec/parse.js';
import { parse, topLevelAwait } from '../syntax/index.js';
import { computeOnce, remember } from './cache.js';
import type { Context } from './context.js';
import { readMenu } from './menu.js';
import { findTarget } from './target.js';

/** For each module that was reached, the one that first imported it. */
export type Reach = Map<Module, Module | undefined>;

export interface Imports {
  targets: Target[];
  /** A specifier that leads to nothing that can be read. Node reports it, if it comes to that. */
  unreadable?: string;
}

/** Where a request without a spec leads. It is asked once, as Node links a module once. */
export function* targetOfRequest(context: Context, from: Module, request: Request): Task<Target> {
  const find = (): Task<Target> => findTarget(context, request.specifier, from.url, request.attributes);
  return request.target ?? (yield* remember(context, 'target', request, find));
}

/**
 * The modules that may run before `module` because it imports them, in order. Specs count as their targets and all
 * that those include; lazy ones do not count.
 */
export function importsOf(context: Context, module: Module): Task<Imports> {
  return remember(context, 'imports', module, function* () {
    const found: Imports = { targets: [] };
    if (module.format === 'module') {
      for (const request of module.requests) {
        try {
          if (findSpec(request.specifier, module.url, context.host)) yield* addSpec(context, module, request, found);
          else found.targets.push(yield* targetOfRequest(context, module, request));
        } catch {
          // The import cannot be resolved or read, or its spec is wrong. Node or the loader reports that when it comes there.
          found.unreadable ??= request.specifier;
          context.dependencies.add(UNKNOWABLE);
        }
      }
    }
    return found;
  });
}

function* addSpec(context: Context, importer: Module, request: Request, { targets }: Imports): Task<void> {
  const pending = [{ specifier: request.specifier, base: importer.url, attributes: request.attributes }];
  const preludes = new Set<Module>();
  for (const { specifier, base, attributes } of pending) {
    const located = findSpec(specifier, base, context.host);
    const spec = located && parseSpec(located.specifier);
    if (spec?.options.lazy) continue;
    const target = yield* findTarget(context, spec?.target ?? specifier, located?.base ?? base, attributes);
    targets.push(target);
    if (preludes.has(target.module)) continue;
    preludes.add(target.module);
    for (const include of (yield* readMenu(context, target.module))?.include ?? []) {
      pending.push({ specifier: include.specifier, base: target.module.url, attributes: {} });
    }
  }
}

/** Walks the static imports below `root`, breadth first, without entering the modules that `skip` names. */
export function* reach(context: Context, root: Module, skip?: (target: Target) => boolean): Task<Reach> {
  const reached: Reach = new Map([[root, undefined]]);
  for (const module of reached.keys()) {
    for (const target of (yield* importsOf(context, module)).targets) {
      if (!reached.has(target.module) && !skip?.(target)) reached.set(target.module, module);
    }
  }
  return reached;
}

/** An installed package does not import the program that uses it, so a search for `url` need not enter one. */
function* reachTowards(context: Context, from: Module, url: string): Task<Reach> {
  const isForeign = (module: Module): boolean => isInstalled(module.url) && !isInstalled(url);
  return isForeign(from) ? new Map() : yield* reach(context, from, ({ module }) => isForeign(module));
}

/** The shortest chain of imports from `from` to the module at `url`, both included. */
export function* chain(context: Context, from: Module, url: string): Task<Module[] | undefined> {
  const reached = yield* reachTowards(context, from, url);
  const path: Module[] = [];
  for (let at = [...reached.keys()].find((module) => module.url === url); at; at = reached.get(at)) path.push(at);
  return path.length > 0 ? path.toReversed() : undefined;
}

/** Whether the imports below `from` may lead to the module at `url`. A file that cannot be read may lead anywhere. */
export function* mayLeadTo(context: Context, from: Module, url: string): Task<boolean> {
  for (const module of (yield* reachTowards(context, from, url)).keys()) {
    const { targets, unreadable } = yield* importsOf(context, module);
    if (unreadable !== undefined || targets.some((target) => target.module.url === url)) return true;
  }
  return false;
}

/** The first of the modules that has top-level await. */
export function* firstWithAwait(context: Context, modules: Iterable<Module>): Task<Module | undefined> {
  for (const module of modules) {
    if (module.format !== 'module' || !module.source.includes('await')) continue;
    const awaits = yield* remember(context, 'awaits', module, function* () {
      const { program, error } = yield* parse(context.host, module.url, module.source, true);
      return !error && topLevelAwait(program) !== undefined;
    });
    if (awaits) return module;
  }
  return undefined;
}

export function firstSpec({ host }: Context, module: Module): Request | undefined {
  return module.requests.find(({ specifier }) => findSpec(specifier, module.url, host));
}

export function hasSpecs(context: Context, module: Module): boolean {
  return computeOnce(context, 'has specs', module, () => firstSpec(context, module) !== undefined);
}

/** The first module with top-level await among `root` and all that it imports. */
export function awaitingBelow(context: Context, root: Module): Task<Module | undefined> {
  return remember(context, 'awaits below', root, function* () {
    return yield* firstWithAwait(context, (yield* reach(context, root)).keys());
  });
}
