import { isKind, locate } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { extensionOf, isFileWithoutQuery } from '../base/urls.js';
import { chain, mayLeadTo } from '../exports/graph.js';
import { nameTable, originOf } from '../exports/names.js';
import { isHoisted } from '../exports/values.js';
import { holderOf, isWrapped, namesExport, specStart, targetFor, waitsForTarget } from '../model/index.js';
import type { Module, Plan, PlannedModule, Selection, SpecImport, UnlistedNames } from '../model/index.js';
import { skipBarrel } from './barrel/skip.js';
import { bind, planModule } from './bind.js';
import type { Context } from './context.js';
import { planLazy } from './lazy.js';
import { selectionFor, takesAnyName } from './selection.js';
import { planStandalone } from './standalone.js';

export function locateIn(error: unknown, { specifier, importer, at }: SpecImport, target?: string): unknown {
  return locate(error, { specifier, importer, target, ...at });
}

/** What a spec means: its names and their sources, before any decision about how to load them. */
export function* draft(context: Context, request: SpecImport): Task<Plan> {
  let selection: Selection | undefined;
  try {
    selection = yield* selectionFor(context, request);
    return { request, selection, modules: bind(context.host, selection, request) };
  } catch (error) {
    throw locateIn(error, request, selection?.target.module.url);
  }
}

export function* plan(context: Context, request: SpecImport): Task<Plan> {
  const result = yield* draft(context, request);
  const { module } = result.selection.target;
  const eager = result.modules.filter(({ bound }) => bound.lazy === undefined);
  try {
    if (eager.length < result.modules.length) yield* planLazy(context, result);
    yield* passBarrel(context, result);
    if (request.wanted.rest === 'all' && module.stars.length > 0) yield* leaveLoop(context, result);
    yield* chooseLoading(context, result);
    const { standalone } = context.host;
    if (standalone) yield* planStandalone(context, standalone, result);
    if (takesAnyName(request, result.selection.spec)) result.unlisted = unlistedNames(result);
  } catch (error) {
    throw locateIn(error, request, module.url);
  }
  // CommonJS can be taken out of `require.cache`, and run again from a new file.
  for (const { target } of eager) target.module.imported ||= !request.required || target.module.format === 'module';
  context.host.debug?.(describePlan(result));
  return result;
}

function describePlan({ request, selection, modules, barrel }: Plan): string {
  const names = modules.flatMap(({ bound }) => bound.bindings.map(({ as }) => as)).join(', ') || 'nothing';
  const verdict = barrel ? `; barrel ${barrel.skipped ? 'skipped' : 'kept'}: ${barrel.reason}` : '';
  return `${request.specifier} in ${request.importer} selects ${names} from ${selection.target.module.url}${verdict}`;
}

function* chooseLoading(context: Context, { modules, request }: Plan): Task<void> {
  for (const { bound, target } of modules) {
    const { module } = target;
    const origin = bound.holder && bound.lazy === undefined && (yield* originOf(context, module, bound.holder.name));
    if (
      bound.holder &&
      origin &&
      origin.module.source.includes('function') &&
      (yield* chain(context, module, bound.importer))
    ) {
      bound.holder.hoisted = yield* isHoisted(context, origin);
    }
    if (!context.host.mayRequire || bound.preloaded) continue;
    if (request.required) {
      // A query is lost on `require`, and an include or a leaf that exports "module.exports" would be that value.
      const hidesNames = module.format === 'module' && namesExport(module, 'module.exports');
      if (isFileWithoutQuery(target.resolved.url) && !hidesNames) bound.required = true;
      continue;
    }
    // Among several modules, an import keeps their order. And what another loader supplies is only seen by importing it.
    if (bound.format !== 'commonjs' || (modules.length > 1 && bound.lazy === undefined)) continue;
    const untouched = !isWrapped(target) && !module.replaced && isFileWithoutQuery(module.url);
    if (untouched && /^\.(?:c?js|node)$/.test(extensionOf(module.url))) bound.required = true;
  }
}

function* passBarrel(context: Context, result: Plan): Task<void> {
  const { target, spec } = result.selection;
  const { module } = target;
  const [main, ...behind] = result.modules;
  const bound = main?.bound;
  if (!bound || module.format !== 'module') return;
  if (module.forwards.size + module.stars.length === 0) {
    if (target.replaces) result.barrel = { skipped: false, reason: 'another loader has replaced it' };
    return;
  }
  let way;
  const decidesLate = !context.host.standalone || bound.bindings.length === 0;
  if (bound.lazy !== undefined && decidesLate) way = 'the spec is lazy, so this is decided at first use';
  else if (module.facade && waitsForTarget(bound)) way = 'the spec takes methods, not plain exports';
  else if (yield* someLeadsTo(context, behind, module)) way = 'a file whose menu is used imports it';
  else way = yield* skipBarrel(context, { barrel: target, bindings: bound.bindings, direct: spec.options.direct });
  context.host.onBarrel?.(module, result.request.importer, typeof way === 'string' ? way : undefined);
  if (typeof way === 'string') {
    result.barrel = { skipped: false, reason: way };
    return;
  }
  const reason = spec.options.direct ? 'the spec says direct' : 'sideEffects clears every file that is left out';
  result.barrel = { skipped: true, reason };
  result.modules = way.leaves.map((leaf) => {
    const planned = planModule(context.host, leaf.target, result.request, leaf.target.resolved.url);
    planned.bound.bindings = leaf.bindings;
    if (bound.lazy !== undefined) planned.bound.lazy = bound.lazy;
    return planned;
  });
  result.modules.push(...behind);
}

function* someLeadsTo(context: Context, modules: readonly PlannedModule[], { url }: Module): Task<boolean> {
  for (const { target } of modules) if (yield* mayLeadTo(context, target.module, url)) return true;
  return false;
}

/** In a loop of stars, a name's way through the target may lead back here, which Node refuses. So it goes round. */
function* leaveLoop(context: Context, { modules, request, barrel }: Plan): Task<void> {
  const [main] = modules;
  if (!main || barrel?.skipped || main.bound.lazy !== undefined) return;
  const { bound, target } = main;
  const { reachedBy } = yield* nameTable(context, target.module);
  if (![...reachedBy.keys()].some(({ generated }) => generated === 'in a loop')) return;
  const others = new Map<Module, PlannedModule>();
  for (const binding of bound.bindings.splice(0)) {
    const origin = binding.kind === 'export' ? yield* originOf(context, target.module, binding.name ?? '') : undefined;
    if (!origin || origin.module === target.module || origin.module.generated) {
      bound.bindings.push(binding);
      continue;
    }
    const { module, name } = origin;
    const planned = others.get(module) ?? planModule(context.host, targetFor(module), request, module.url);
    others.set(module, planned);
    planned.bound.bindings.push({ ...binding, name });
  }
  modules.splice(1, 0, ...others.values());
}

function unlistedNames({
  request,
  selection: { spec, offer, selectedNames, menu, target, behind },
}: Plan): UnlistedNames {
  const selected = new Set(selectedNames.map(({ as }) => as));
  const names = new Set(offer.has('default') ? ['default'] : []);
  try {
    // Compiled code reads `__esModule` at once, which must not run a lazy target.
    for (const name of [...offer.names(), ...behind.generated]) {
      if (!selected.has(name) && !/^(?:exportMenu|__esModule)$/.test(name)) names.add(name);
    }
  } catch (error) {
    if (!isKind(error, 'NAMES_UNKNOWN')) throw error;
  }
  const { specifier, base, importer } = request;
  const start = specStart(specifier);
  // `onImport` has been called for this import already.
  const options = specifier
    .slice(start + 1)
    .split('&')
    .slice(1)
    .filter((option) => !/^hook(?:=|$)/.test(option));
  const before = base === importer ? specifier.slice(0, start + 1) : `${target.module.url}?`;
  const isOpen = (menu?.fallback || behind.hasFallback) && holderOf(spec.options) === undefined && { isOpen: true };
  const ownKeys = target.module.format === 'commonjs' && !menu && holderOf(spec.options) === undefined;
  return { names: [...names], around: [`${before}use=`, ['', ...options, 'hook=false'].join('&')], ownKeys, ...isOpen };
}
