import { addIfNew } from '../base/collections.js';
import { ImportSpecError, quote, quoteAll } from '../base/errors.js';
import { isTypeScript } from '../base/urls.js';
import type { Binding } from '../model/bindings.js';
import type { Host, Namer, NodeFacts } from '../model/host.js';
import { holderOf, namesExport } from '../model/index.js';
import type { Module, Target } from '../model/module.js';
import type { PlannedModule, SelectedName, Selection, SpecImport } from '../model/plan.js';
import { Delivery, type Layer } from './arguments.js';
import { takesAnyName } from './selection.js';

/** A selected name of some module, on its way out to the final importer. */
interface OutgoingName {
  selected: SelectedName;
  as: string;
  listed: boolean;
  /** Arguments from the specs of the preludes around it. */
  outer: Layer[];
}

/** What a prelude hands down to its includes. */
interface Around {
  host: Namer & NodeFacts & Pick<Host, 'standalone'>;
  request: SpecImport;
  path: string;
  with: Layer[];
  lazy: string | undefined;
  delivery: Delivery;
  /** The modules behind the spec's target. */
  behind: readonly Selection[];
  /** The set-up modules that are bound already, each with the arguments that it got. */
  setUp: Map<Selection, Set<string>>;
}

export function planModule(host: Namer, target: Target, request: SpecImport, written: string): PlannedModule {
  const { module, resolved, attributes } = target;
  const { specifier, importer, at } = request;
  const from = host.nameModule(resolved, importer);
  const { url, format } = module;
  const bound = { from, attributes, target: url, format, specifier, importer, ...at, path: '', bindings: [] };
  return { bound, target, written };
}

/** Binds the names that a spec selects to its target, and to each include that has to run. */
export function bind(host: Around['host'], selection: Selection, request: SpecImport): PlannedModule[] {
  const delivery = new Delivery();
  const { selectedNames, spec } = selection;
  const wanted = selectedNames.map((selected) => ({ selected, as: selected.as, listed: selected.listed, outer: [] }));
  const around = {
    host,
    request,
    path: '',
    with: [],
    lazy: undefined,
    delivery,
    behind: selection.behind.selections,
    setUp: new Map(),
  };
  const modules = bindModule(selection, wanted, around);
  // A mock of a generated name takes no arguments.
  if (modules.some(({ target }) => target.mocked)) return modules;
  // The names that a `require` will read are not known yet.
  const { menu, behind } = selection;
  if (takesAnyName(request, spec) && (menu?.fallback || behind.hasFallback || behind.generated.length > 0)) {
    return modules;
  }
  delivery.requireReceived(spec.options.with);
  for (const { own } of selectedNames) if (own.size > 0) delivery.requireReceived(own);
  return modules;
}

/** Several preludes may include one set-up module. It is bound once for each set of arguments. */
function isFirstSetUp(include: Selection, { setUp, with: layers, lazy }: Around): boolean {
  const key = JSON.stringify([lazy, ...new Map(layers.flatMap(({ args }) => [...args]))]);
  const known = setUp.get(include) ?? new Set();
  setUp.set(include, known);
  return addIfNew(known, key);
}

function bindModule(selection: Selection, wanted: readonly OutgoingName[], around: Around): PlannedModule[] {
  const { menu, target, spec } = selection;
  const { options } = spec;
  const { host, request, path, delivery } = around;
  const holder = holderOf(options);
  const construct = options.new !== undefined;
  const own: Layer = {
    args: options.with,
    shared: construct || selection.includes.length > 0 || wanted.some(({ selected }) => selected.from),
  };
  const withLayers = [own, ...around.with];
  const lazy = around.lazy ?? (options.lazy && !request.eager ? path : undefined);

  const planned = planModule(host, target, request, spec.target);
  const bound = Object.assign(planned.bound, { path });
  const handedDown = new Map<Selection, OutgoingName[]>(selection.includes.map((include) => [include, []]));
  for (const { selected, as, listed, outer } of wanted) {
    const layers = [{ args: selected.inherited }, own, { args: selected.own }, ...outer];
    const source = holder === undefined ? (selected.from ?? selection.included.get(selected.name)) : undefined;
    // A mock seldom has every name of a tag. As in a plain import, only one that is asked for by name is missed.
    if (!listed && !source && holder === undefined && target.mocked?.has(selected.name) === false) continue;
    if (source && !handedDown.has(source.selection)) handedDown.set(source.selection, []);
    if (source) handedDown.get(source.selection)?.push({ selected: source.selected, as, listed, outer: layers });
    else if (holder !== undefined) {
      bound.bindings.push({ as, listed, ...methodBinding(selection, selected.name, holder) });
    } else if (
      menu &&
      (selected.isFallback || menu.generated.has(selected.name)) &&
      !target.mocked?.has(selected.name)
    ) {
      const args = delivery.to(`The generator ${quote(selected.name)}`, layers, menu.params);
      const shadows = host.standalone?.mayMock && isExported(host, target.module, selected.name);
      const more = { ...(selected.isFallback && { fallback: true }), ...(shadows && { shadows }) };
      bound.bindings.push({ as, listed, name: selected.name, kind: 'generated', args, ...more });
    } else {
      const isSeen = (): boolean =>
        host.commonJSNames(bound.target, target.module.source, true).names.has(selected.name);
      const lexed = bound.format === 'commonjs' && !menu && (!selected.listed || (request.isImplied && isSeen()));
      bound.bindings.push({
        as,
        listed,
        name: selected.name,
        kind: exportKind(target.module),
        ...(lexed && { lexed }),
      });
    }
  }

  if (holder !== undefined) {
    const args = construct ? delivery.to('The constructor', withLayers) : [];
    bound.holder = { name: holder, construct, args, hoisted: false };
  }
  const taken = holder === undefined ? wanted.map(({ selected }) => selected.name) : [holder];
  const guarded = selection.guarded.size === 0 ? [] : [...new Set(taken)].filter((name) => selection.guarded.has(name));
  if (guarded.length > 0) {
    if (!menu?.guard) {
      const problem = `${quoteAll(guarded)} cannot be imported: guarded, and the menu has no guard. Exclude with "!".`;
      throw new ImportSpecError('UNAVAILABLE', problem, { target: bound.target });
    }
    bound.guarded = guarded;
  }
  if (menu?.onImport && options.hook) {
    bound.hook = { names: wanted.map(({ as }) => as), args: delivery.to('onImport', withLayers, menu.params) };
  }
  if (selection.expected.length > 0) bound.expected = selection.expected;
  if (target.module.format === 'commonjs' && target.module.esmSyntax && isTypeScript(bound.target)) {
    bound.compiled = true;
  }
  if (lazy !== undefined) bound.lazy = lazy;

  const included = [...handedDown].flatMap(([include, names], index) => {
    // The key of a starred menu must not depend on which others this import takes names from.
    const step =
      index < selection.includes.length
        ? index
        : `*${[...around.behind, ...selection.behind.selections].indexOf(include)}`;
    const below = { ...around, path: `${path}/${step}`, with: withLayers, lazy };
    const runs = names.length > 0 || (include.selectedNames.length === 0 && isFirstSetUp(include, below));
    return runs ? bindModule(include, names, below) : [];
  });
  return [planned, ...included];
}

function isExported(host: NodeFacts, module: Module, name: string): boolean {
  const { url, source, format } = module;
  return namesExport(module, name) || (format === 'commonjs' && host.commonJSNames(url, source, false).names.has(name));
}

function exportKind({ format }: Module): Binding['kind'] {
  return format === 'module' || format === 'builtin' ? 'export' : 'property';
}

function methodBinding({ spec, target }: Selection, name: string, holder: string): Pick<Binding, 'name' | 'kind'> {
  if (name !== 'default') return { name, kind: 'method' };
  return { name: holder, kind: spec.options.new === undefined ? exportKind(target.module) : 'instance' };
}
