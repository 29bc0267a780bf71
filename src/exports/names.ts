import { findSpec } from '../spec/alias.js';
import type { Task } from '../task.js';
import { commonJSNames } from './commonjs.js';
import { findTarget } from './describe.js';
import { starFilter } from './star-filter.js';
import { namesExport, type Context, type Module, type Request, type Target } from './types.js';

/** One step from a module to another through a request. */
export interface Hop {
  from: Module;
  request: Request;
  target: Target;
}

/** A module's exports, each with the module that names it explicitly: itself, or one behind its stars. */
export interface NameTable {
  providers: Map<string, Module>;
  /** Names that two stars give for different bindings. Node leaves them out. */
  ambiguous: Set<string>;
  /** For each module behind a star, the step that first reached it. */
  reachedBy: Map<Module, Hop>;
}

/** The module that defines a binding, and the name under which it exports it. */
export interface Origin {
  module: Module;
  name: string;
}

type Stars = Map<Module, Module[]>;

const fullTables = new WeakMap<Module, NameTable>();

/** Takes one step. A request that has a spec leads to the module that the spec stands for. */
export function* follow(context: Context, from: Module, request: Request, names?: string[]): Task<Target> {
  const spec = findSpec(request.specifier, from.url, context.conditions);
  if (!spec) return yield* findTarget(context, request.specifier, from.url, request.attributes);
  const module = yield* context.expand(spec, from.url, names);
  return { module, resolved: { url: module.url }, attributes: {} };
}

function explicitNames(context: Context, module: Module, only?: readonly string[]): readonly string[] {
  const lexed = module.format === 'commonjs' && !module.esmSyntax ? commonJSNames(context.host, module) : undefined;
  if (only) return only.filter((name) => namesExport(module, name) || lexed?.has(name));
  return [...new Set([...module.locals.keys(), ...module.forwards.keys(), ...(lexed ?? [])])];
}

/** Lists a module's exports by the language's rules for `export *`. With `only`, other names may be missing. */
export function* nameTable(
  context: Context,
  module: Module,
  only?: readonly string[],
  visiting = new Set<string>(),
): Task<NameTable> {
  const known = context.listing.size === 0 ? fullTables.get(module) : undefined;
  if (known) return known;
  const table: NameTable = { providers: new Map(), ambiguous: new Set(), reachedBy: new Map() };
  for (const name of explicitNames(context, module, only)) table.providers.set(name, module);
  const wanted = only?.filter((name) => !table.providers.has(name) && name !== 'default');
  if (wanted?.length === 0) return table;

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
  for (const name of rivals) yield* settleRivals(context, module, stars, table, name, visiting);

  if (!wanted) {
    // A table made inside a loop of specs lacks what the loop would bring.
    if (context.listing.size === 0 && visiting.size === 0) fullTables.set(module, table);
  } else if (wanted.some((name) => !table.providers.has(name) && !table.ambiguous.has(name))) {
    // Files were passed over on the evidence of the disk, and a loader may add names to them.
    return yield* nameTable(context, module, undefined, visiting);
  }
  return table;
}

function* followStars(context: Context, root: Module, table: NameTable, wanted?: readonly string[]): Task<Stars> {
  const stars: Stars = new Map([[root, []]]);
  const cannotProvide = wanted && starFilter(context.host, wanted);
  for (const [from, next] of stars) {
    if (context.listing.has(from.url)) continue;
    for (const request of from.stars) {
      if (cannotProvide?.(from, request)) continue;
      const target = yield* whileListing(context, from.url, follow(context, from, request));
      next.push(target.module);
      if (stars.has(target.module)) continue;
      stars.set(target.module, []);
      table.reachedBy.set(target.module, { from, request, target });
    }
  }
  return stars;
}

/** Runs a task that lists what a star of `url` brings. If it comes back to that module, it sees only its own names. */
export function* whileListing<T>(context: Context, url: string, task: Task<T>): Task<T> {
  context.listing.add(url);
  try {
    return yield* task;
  } finally {
    context.listing.delete(url);
  }
}

/** Several modules name the export. One may hide another, and those left may all mean the same binding. */
function* settleRivals(
  context: Context,
  root: Module,
  stars: Stars,
  table: NameTable,
  name: string,
  visiting: Set<string>,
): Task<void> {
  const reached = new Set([root]);
  const bindings = new Map<string, Module>();
  for (const module of reached) {
    if (explicitNames(context, module, [name]).length === 0) {
      for (const next of stars.get(module) ?? []) reached.add(next);
      continue;
    }
    const origin = yield* originOf(context, module, name, visiting);
    const id = origin && (yield* bindingId(context, origin));
    if (id && !bindings.has(id)) bindings.set(id, module);
  }
  const [provider, rival] = bindings.values();
  if (provider && !rival) table.providers.set(name, provider);
  else table.providers.delete(name);
  if (rival) table.ambiguous.add(name);
}

/** Follows an export to the module that defines it. Undefined when it leads nowhere, or in a circle. */
export function* originOf(
  context: Context,
  start: Module,
  exported: string,
  outer: ReadonlySet<string> = new Set(),
): Task<Origin | undefined> {
  const visiting = new Set(outer);
  let [module, name] = [start, exported];
  for (;;) {
    const step = `${module.url}\0${name}`;
    if (visiting.has(step)) return undefined;
    visiting.add(step);
    if (module.format !== 'module') return { module, name };
    const provider = (yield* nameTable(context, module, [name], visiting)).providers.get(name);
    if (!provider) return undefined;
    const forward = provider.format === 'module' ? provider.forwards.get(name) : undefined;
    if (!forward || forward.name === null) return { module: provider, name };
    module = (yield* follow(context, provider, forward.request, [forward.name])).module;
    name = forward.name;
  }
}

/** From Node 26, two modules that re-export one namespace export one binding. */
const NAMESPACES_ARE_SHARED = parseInt(process.versions.node, 10) >= 26;

/** Equal for two origins that are one binding. */
export function* bindingId(context: Context, { module, name }: Origin): Task<string> {
  const namespace = NAMESPACES_ARE_SHARED && module.format === 'module' && module.forwards.get(name);
  if (namespace) return (yield* follow(context, module, namespace.request)).module.url;
  return `${module.url}\0${module.locals.get(name) ?? `export ${name}`}`;
}
