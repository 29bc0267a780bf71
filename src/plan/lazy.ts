// Decides how the lazy modules of a plan are loaded at first use.
import { ImportSpecError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { extensionOf } from '../base/urls.js';
import { remember } from '../exports/cache.js';
import { awaitingBelow, firstWithAwait, hasSpecs, reach, targetOfRequest } from '../exports/graph.js';
import { originOf } from '../exports/names.js';
import { findTarget } from '../exports/target.js';
import { mayBeReassigned, showsPrimitive } from '../exports/values.js';
import { isWrapped, lazyAwaitProblem, lazyPrimitiveProblem, NAMESPACE } from '../model/index.js';
import type { Binding, BoundModule, Module, Origin, Plan, PlannedModule, WantedNames } from '../model/index.js';
import type { Context } from './context.js';

/** The bindings of a lazy module that the importer holds by name, and that therefore start as stand-ins. */
export function standInsOf(bound: BoundModule, { names, rest }: WantedNames): Binding[] {
  if (bound.lazy === undefined) return [];
  // Only a spec that is lazy as a whole can give a namespace of its own making.
  const all = rest === 'all' || (rest === 'namespace' && bound.lazy !== '');
  return all ? bound.bindings : bound.bindings.filter(({ as }) => names.includes(as));
}

export function* originOfBinding(context: Context, module: Module, { name, kind }: Binding): Task<Origin | undefined> {
  const isExport = name !== null && (kind === 'export' || kind === 'property');
  return isExport ? yield* originOf(context, module, name) : undefined;
}

export function* planLazy(context: Context, plan: Plan): Task<void> {
  const { request } = plan;
  for (const planned of plan.modules) {
    const { bound, target } = planned;
    if (bound.lazy === undefined) continue;
    if (!request.required) {
      for (const binding of standInsOf(bound, request.wanted)) {
        const origin = yield* originOfBinding(context, target.module, binding);
        if (origin && (yield* showsPrimitive(context, origin))) {
          throw new ImportSpecError('LAZY', lazyPrimitiveProblem(binding.as), { target: bound.target });
        }
        if (origin && (yield* mayBeReassigned(context, origin))) binding.reassigned = true;
      }
    }
    const { firstUse, standalone } = context.host;
    if (standalone) continue;
    // The standard runs a module with top-level await at once, and `require` could not run one above it later.
    if (request.isImplied && (yield* awaitingBelow(context, target.module))) bound.preloaded = bound.awaits = true;
    else if (firstUse === 'host') deferBarrel(context, planned, plan);
    else if (firstUse === 'never' && request.required) continue;
    else if (firstUse === 'never' || (yield* needsHost(context, planned))) bound.preloaded = true;
    else bound.from = target.resolved.url;
  }
}

/** Finding the way past a barrel reads files, which is the work that `lazy` puts off. So it is done at first use. */
function deferBarrel({ host }: Context, { bound, target }: PlannedModule, { request, selection }: Plan): void {
  const { direct } = selection.spec.options;
  const areExports = bound.bindings.every(({ kind }) => kind === 'export') && !bound.holder;
  if (!host.nameForLater || !target.module.facade || !areExports || direct === false || isWrapped(target)) return;
  const list = bound.bindings.map(({ name }) => encodeURIComponent(JSON.stringify(name))).join(',');
  if (list === '' || list.length > 16_384 || bound.target.includes('#') || request.required || request.isImplied) {
    return;
  }
  const specifier = `${bound.target}${bound.target.includes('?') ? '&' : '?'}use=${list}${direct ? '&direct' : ''}`;
  const { importer } = request;
  const later = { specifier, importer, base: importer, resolved: target.resolved, attributes: target.attributes };
  bound.from = host.nameForLater({ ...later, role: 'import', wanted: NAMESPACE });
}

/** Whether Node alone would load a file, or find what it imports, otherwise than the host does. */
function isAltered(context: Context, file: Module): Task<boolean> {
  const { host } = context;
  return remember(context, 'altered', file, function* () {
    if (file.format === 'builtin') return false;
    if (file.replaced || !file.url.startsWith('file:') || !/^\.(?:[cm]?js|json|node)$/.test(extensionOf(file.url))) {
      return true;
    }
    if (file.format !== 'module') return false;
    if (hasSpecs(context, file) || (host.mayCompile && host.peek(file.url) !== file.source)) return true;
    if (host.resolveAsNode) {
      for (const request of file.requests) {
        try {
          const { resolved } = yield* targetOfRequest(context, file, request);
          if (resolved.url !== host.resolveAsNode?.(request.specifier, file.url)) return true;
        } catch {
          // Node reports it at first use.
        }
      }
    }
    return false;
  });
}

function* needsHost(context: Context, { bound, target }: PlannedModule): Task<boolean> {
  const search = function* (linked: ReadonlyMap<Module, unknown>): Task<Module[] | undefined> {
    if (linked.has(target.module)) return undefined;
    const files = [...(yield* reach(context, target.module, ({ module }) => linked.has(module))).keys()];
    for (const file of files) if (isWrapped(target) || (yield* isAltered(context, file))) return files;
    return undefined;
  };
  const anyAltered = yield* remember(context, 'needs host', target.resolved.url, () => search(new Map()));
  // What the importer itself imports has been through the host by the time of first use.
  const files = anyAltered && (yield* search(yield* linkedWith(context, bound.importer)));
  if (!files) return false;
  const awaiting = yield* firstWithAwait(context, files);
  if (awaiting) throw new ImportSpecError('LAZY', lazyAwaitProblem(awaiting.url), { target: bound.target });
  return true;
}

/** The modules that run at once with an importer. */
export function* linkedWith(context: Context, importer: string): Task<ReadonlyMap<Module, unknown>> {
  try {
    return yield* reach(context, (yield* findTarget(context, importer, importer, {})).module);
  } catch {
    // The importer is no file: `node -e`, or the command line.
    return new Map();
  }
}
