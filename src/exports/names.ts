// Which names a module exports, and where each is defined.
import { ImportSpecError, LIMITS } from '../base/errors.js';
import type { Task } from '../base/task.js';
import type { Attributes } from '../base/urls.js';
import { findSpec, namesExport, specStart, targetFor } from '../model/index.js';
import type { Located, Module, Origin, Request, Target } from '../model/index.js';
import { computeOnce, recall, remember } from './cache.js';
import type { Context } from './context.js';
import { targetOfRequest } from './graph.js';
import { starFilter } from './star-filter.js';
import { commonJSNames, findTarget } from './target.js';

/** One step from a module to another through a star. */
export interface Hop {
  from: Module;
  request: Request;
  target: Target;
  /** How many stars lie between the table's module and `target`. */
  depth: number;
}

/** A module's exports, each with the module that names it explicitly: itself, or one behind its stars. */
export interface NameTable {
  providers: Map<string, Module>;
  /** Names that stars give for different bindings, each with the modules that do. Node leaves them out. */
  ambiguous: Map<string, Module[]>;
  /** For each module behind a star, the step that first reached it. */
  reachedBy: Map<Module, Hop>;
}

/** The names that a search for an origin has passed, each as a URL and a name. */
type Passed = ReadonlySet<string>;
type Names = readonly string[] | undefined;
type Stars = Map<Module, Module[]>;

/** After this many searches of one module for a few names, listing all its names once is cheaper. */
const MOST_SEARCHES = 8;

/** Takes one step. A request that has a spec leads to the module that the spec stands for. */
export function* follow(context: Context, from: Module, request: Request, names?: string[]): Task<Target> {
  const spec = request.target ? undefined : findSpec(request.specifier, from.url, context.host);
  if (!spec) return yield* targetOfRequest(context, from, request);
  const whole = names ? undefined : yield* unfilteredTarget(context, spec, request.attributes);
  return whole ?? targetFor(yield* context.stars.describe(spec, from.url, names));
}

/** The target of a spec under which `export *` means what it does without one. That needs no plan. */
export function* unfilteredTarget(context: Context, spec: Located, attributes: Attributes): Task<Target | undefined> {
  const start = specStart(spec.specifier);
  const written = spec.specifier.slice(0, start);
  if (!/^.use(?:=:all|=:default)?$/.test(spec.specifier.slice(start))) return undefined;
  if (written === '' || findSpec(written, spec.base, context.host)) return undefined;
  const target = yield* findTarget(context, written, spec.base, attributes);
  const hidesNames = ['exportMenu', '__esModule', 'module.exports'].some((name) => namesExport(target.module, name));
  return target.module.format === 'module' && !hidesNames ? target : undefined;
}

function explicitNames(context: Context, module: Module, only?: Names): readonly string[] {
  const lexed = module.format === 'commonjs' && !module.esmSyntax ? commonJSNames(context, module) : undefined;
  if (only) return only.filter((name) => namesExport(module, name) || lexed?.has(name));
  return [...new Set([...module.locals.keys(), ...module.forwards.keys(), ...(lexed ?? [])])];
}

function ownTable(context: Context, module: Module, only?: Names): NameTable {
  const providers = new Map(explicitNames(context, module, only).map((name) => [name, module]));
  return { providers, ambiguous: new Map(), reachedBy: new Map() };
}

/** Lists a module's exports by the language's rules for `export *`. With `only`, other names may be missing. */
export function* nameTable(context: Context, module: Module, only?: Names, visiting?: Passed): Task<NameTable> {
  if (only?.every((name) => name === 'default' || namesExport(module, name))) return ownTable(context, module, only);
  const known = recall<NameTable>(context, 'names', module);
  if (known) return known;
  // Inside a search for an origin, the names on the way there are hidden. Such a table serves that search alone.
  if (visiting?.size) return yield* search(context, module, only, visiting);
  const searches = computeOnce(context, 'searches', module, () => ({ count: 0 }));
  if (!only || searches.count >= MOST_SEARCHES) {
    return yield* remember(context, 'names', module, () => search(context, module, undefined, visiting));
  }
  return yield* remember(context, 'some names', [module.url, ...only].join('\0'), () => {
    searches.count++;
    return search(context, module, only, visiting);
  });
}

function* search(context: Context, module: Module, only: Names, visiting?: Passed): Task<NameTable> {
  const table = ownTable(context, module, only);
  const wanted = only?.filter((name) => !table.providers.has(name) && name !== 'default');
  const stars = yield* followStars(context, module, table, wanted);
  const rivals = new Set<string>();
  for (const other of table.reachedBy.keys()) {
    for (const name of explicitNames(context, other, wanted)) {
      // A menu belongs to its own file.
      if (name === 'default' || name === 'exportMenu') continue;
      const first = table.providers.get(name);
      if (!first) table.providers.set(name, other);
      else if (first !== module) rivals.add(name);
    }
  }
  for (const name of rivals) yield* settleRivals(context, stars, table, name, visiting);
  // Files were passed over on the evidence of the disk, and a loader may add names to them.
  const missed = wanted?.some((name) => !table.providers.has(name) && !table.ambiguous.has(name));
  return missed ? yield* nameTable(context, module, undefined, visiting) : table;
}

function* followStars(context: Context, root: Module, table: NameTable, wanted?: readonly string[]): Task<Stars> {
  const stars: Stars = new Map([[root, []]]);
  const cannotProvide = wanted && starFilter(context, wanted);
  for (const [from, next] of stars) {
    const depth = (table.reachedBy.get(from)?.depth ?? 0) + 1;
    for (const request of from.stars) {
      if (depth > LIMITS.stars) throw new ImportSpecError('LIMIT', 'Stars are nested over 2,000 deep. Flatten them.');
      if (cannotProvide?.(from, request)) continue;
      const target = yield* follow(context, from, request);
      next.push(target.module);
      if (stars.has(target.module)) continue;
      stars.set(target.module, []);
      table.reachedBy.set(target.module, { from, request, target, depth });
    }
  }
  return stars;
}

/** Several modules name the export. One may hide another, and those left may all mean the same binding. */
function* settleRivals(context: Context, stars: Stars, table: NameTable, name: string, visiting?: Passed): Task<void> {
  const root = stars.keys().next().value as Module;
  const reached = new Set([root]);
  const bindings = new Map<string, { provider: Module; origin: Origin }>();
  const inside = new Set(visiting).add(`${root.url}\0${name}`);
  for (const provider of reached) {
    if (explicitNames(context, provider, [name]).length === 0) {
      for (const next of stars.get(provider) ?? []) reached.add(next);
      continue;
    }
    const origin = yield* originOf(context, provider, name, inside);
    const id = origin && (yield* bindingId(context, origin));
    if (id && !bindings.has(id)) bindings.set(id, { provider, origin });
  }
  const [first, rival] = bindings.values();
  if (first && !rival) table.providers.set(name, first.provider);
  else table.providers.delete(name);
  const rivals = [...bindings.values()].map(({ origin }) => origin.module);
  if (rival) table.ambiguous.set(name, rivals);
}

/** Follows an export to the module that defines it. Undefined when it leads nowhere, or in a circle. */
export function* originOf(context: Context, start: Module, exported: string, outer?: Passed): Task<Origin | undefined> {
  const visiting = new Set(outer);
  let module = start;
  let name = exported;
  for (;;) {
    const step = `${module.url}\0${name}`;
    if (visiting.has(step)) return undefined;
    if (module.format !== 'module') return { module, name };
    const provider = (yield* nameTable(context, module, [name], outer?.size ? visiting : outer)).providers.get(name);
    visiting.add(step);
    if (!provider) return undefined;
    const forward = provider.format === 'module' ? provider.forwards.get(name) : undefined;
    if (!forward || forward.name === null) return { module: provider, name };
    module = (yield* follow(context, provider, forward.request, [forward.name])).module;
    name = forward.name;
  }
}

/** Equal for two origins that are one binding. */
export function* bindingId(context: Context, { module, name }: Origin): Task<string> {
  // From Node 26, two modules that re-export one namespace export one binding.
  const shared = parseInt(context.host.nodeVersion, 10) >= 26 && module.format === 'module';
  const namespace = shared && module.forwards.get(name);
  if (namespace) return (yield* follow(context, module, namespace.request)).module.url;
  return `${module.url}\0${module.locals.get(name) ?? `export ${name}`}`;
}
