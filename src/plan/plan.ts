import { debug } from '../debug.js';
import { locate } from '../errors.js';
import { chain } from '../exports/graph.js';
import { emptyModule, type Context, type Module } from '../exports/types.js';
import { mayBeHoisted } from '../exports/values.js';
import { extensionOf } from '../files.js';
import type { Host } from '../host.js';
import { waitsForTarget } from '../part.js';
import type { Located } from '../spec/alias.js';
import { wait, type Task } from '../task.js';
import { skipBarrel } from './barrel.js';
import { bind, type PlannedPart } from './bind.js';
import { choose, WHOLE, type Ask, type Choice, type Order } from './choose.js';
import { planLazy } from './lazy.js';

export interface Plan {
  choice: Choice;
  ask: Ask;
  parts: PlannedPart[];
  /** Undefined when the target re-exports nothing. */
  barrel?: { skipped: boolean; reason: string };
  /** Modules that were read for this plan and that Node is about to load. */
  loads: Module[];
}

export function createContext(host: Host, conditions: readonly string[], modules: Map<string, Module>): Context {
  const expanding = new Set<string>();
  const context: Context = {
    host,
    conditions,
    modules,
    listing: new Set(),
    *expand(located, importer, names) {
      const module = emptyModule(`importspec:${located.specifier} from ${importer}`, 'module');
      const key = JSON.stringify([module.url, names]);
      if (expanding.has(key)) return module;
      expanding.add(key);
      try {
        return yield* describeSpec(context, module, located, importer, names);
      } finally {
        expanding.delete(key);
      }
    },
  };
  return context;
}

/** Describes the generated module of a spec as if it were a file, for a target that re-exports through one. */
function* describeSpec(
  context: Context,
  module: Module,
  located: Located,
  importer: string,
  names?: string[],
): Task<Module> {
  const ask: Ask = names ? { names, rest: 'none' } : WHOLE;
  for (const { part } of (yield* draft(context, { ...located, attributes: {}, ask }, importer)).parts) {
    const request = { specifier: part.target, attributes: part.attributes, bare: false };
    for (const { as, name, kind } of part.bindings) {
      if (kind === 'export' && part.lazy === undefined) module.forwards.set(as, { request, name });
      else module.locals.set(as, as);
    }
  }
  return module;
}

/** What a spec means: its names and their sources, before any decision about how to load them. */
export function* draft(context: Context, order: Order, importer: string): Task<Plan> {
  let target: string | undefined;
  try {
    const choice = yield* choose(context, order);
    target = choice.target.module.url;
    return { choice, ask: order.ask, parts: bind(choice, importer), loads: [] };
  } catch (error) {
    throw locate(error, { specifier: order.specifier, importer, target });
  }
}

export function* plan(context: Context, order: Order, importer: string): Task<Plan> {
  const result = yield* draft(context, order, importer);
  const { target, spec } = result.choice;
  try {
    if (result.parts.some(({ part }) => part.lazy !== undefined)) {
      yield* planLazy(context, result.parts, order.ask, spec.options.direct);
    }
    yield* chooseLoading(context, result);
    yield* passBarrel(context, result);
  } catch (error) {
    throw locate(error, { specifier: order.specifier, importer, target: target.module.url });
  }
  debug(() => {
    const names = result.parts.flatMap(({ part }) => part.bindings.map(({ as }) => as));
    const barrel = result.barrel
      ? `; barrel ${result.barrel.skipped ? 'skipped' : 'kept'}: ${result.barrel.reason}`
      : '';
    return `${order.specifier} in ${importer} selects ${names.join(', ') || 'nothing'} from ${target.module.url}${barrel}`;
  });
  return result;
}

function* chooseLoading(context: Context, { parts, loads }: Plan): Task<void> {
  for (const { part, module } of parts) {
    if (part.lazy === undefined) loads.push(module);
    if (part.holder && part.lazy === undefined && (yield* mayBeHoisted(context, module, part.holder.name))) {
      part.holder.hoisted = (yield* chain(context, module, part.importer)) !== undefined;
    }
    // Among several parts, an import keeps their order. And what another loader supplies is only seen by importing it.
    if (part.format !== 'commonjs' || part.preloaded || (parts.length > 1 && part.lazy === undefined)) continue;
    const untouched = part.url === part.target && !module.replaced && !/[?#]/.test(part.url);
    if (untouched && /^\.(?:c?js|node)$/.test(extensionOf(part.url))) {
      if (!(yield* wait(context.host.contested()))) part.required = true;
    }
  }
}

function* passBarrel(context: Context, result: Plan): Task<void> {
  const { target, spec } = result.choice;
  const { module } = target;
  const [main] = result.parts;
  if (!main || module.format !== 'module' || module.forwards.size + module.stars.length === 0) return;
  const { part } = main;
  let way;
  if (part.lazy !== undefined) way = 'the spec is lazy, so this is decided at first use';
  else if (module.facade && waitsForTarget(part)) way = 'the spec takes methods, not plain exports';
  else way = yield* skipBarrel(context, target, part, spec.options.direct);
  if (typeof way === 'string') result.barrel = { skipped: false, reason: way };
  else {
    const reason = spec.options.direct ? 'the spec says direct' : 'sideEffects clears every file that is left out';
    Object.assign(result, way, { barrel: { skipped: true, reason } });
  }
}
