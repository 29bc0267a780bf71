import { ImportSpecError, quote, quoteAll } from '../errors.js';
import type { Module, Target } from '../exports/types.js';
import type { Binding, Part } from '../part.js';
import { holderOf } from '../spec/options.js';
import { Delivery, type Layer } from './arguments.js';
import type { Choice } from './choose.js';
import type { Pick } from './select.js';

/** A part, with what the later stages need to know of its module. */
export interface PlannedPart {
  part: Part;
  module: Module;
  /** How the spec or the prelude named the module. */
  written: string;
}

/** A pick of some module, on its way out to the final importer. */
interface Wanted {
  pick: Pick;
  as: string;
  listed: boolean;
  /** Arguments from the specs of the preludes around it. */
  outer: Layer[];
}

/** What a prelude hands down to its includes. */
interface Around {
  specifier: string;
  importer: string;
  path: string;
  with: Layer[];
  lazy: string | undefined;
  delivery: Delivery;
}

export function partAt(
  { module, resolved, attributes }: Target,
  place: Omit<Part, 'url' | 'attributes' | 'target' | 'format'>,
): Part {
  return { url: resolved.url, attributes, target: module.url, format: module.format, ...place };
}

/** Turns a choice into one part for its target, and one for each include that has to run. */
export function bind(choice: Choice, importer: string): PlannedPart[] {
  const delivery = new Delivery();
  const wanted = choice.picks.map((pick) => ({ pick, as: pick.as, listed: pick.listed, outer: [] }));
  const around = { specifier: choice.specifier, importer, path: '', with: [], lazy: undefined, delivery };
  const parts = bindModule(choice, wanted, around);
  delivery.requireReceived(choice.spec.options.with);
  for (const { own } of choice.picks) if (own.size > 0) delivery.requireReceived(own);
  return parts;
}

function bindModule(choice: Choice, wanted: readonly Wanted[], around: Around): PlannedPart[] {
  const { menu, target, spec } = choice;
  const { options } = spec;
  const { specifier, importer, path, delivery } = around;
  const holder = holderOf(options);
  const construct = options.new !== undefined;
  const own: Layer = { args: options.with, shared: construct || choice.includes.length > 0 };
  const withLayers = [own, ...around.with];
  const lazy = around.lazy ?? (options.lazy ? path : undefined);

  const part = partAt(target, { specifier, importer, path, bindings: [] });
  const handedDown = new Map<Choice, Wanted[]>(choice.includes.map((include) => [include, []]));
  for (const { pick, as, listed, outer } of wanted) {
    const layers = [{ args: pick.inherited }, own, { args: pick.own }, ...outer];
    const source = holder === undefined ? choice.included.get(pick.name) : undefined;
    // A mock seldom has every name of a tag. As in a plain import, only one that is asked for by name is missed.
    if (!listed && !source && holder === undefined && target.mocked?.has(pick.name) === false) continue;
    if (source) handedDown.get(source.choice)?.push({ pick: source.pick, as, listed, outer: layers });
    else if (holder !== undefined) part.bindings.push({ as, listed, ...methodBinding(choice, pick.name, holder) });
    else if (menu?.generated.has(pick.name)) {
      const args = delivery.to(`The generator ${quote(pick.name)}`, layers, menu.params);
      part.bindings.push({ as, listed, name: pick.name, kind: 'generated', args });
    } else {
      const lexed = target.module.format === 'commonjs' && !pick.listed && !menu;
      part.bindings.push({ as, listed, name: pick.name, kind: plainKind(target.module), ...(lexed && { lexed }) });
    }
  }

  if (holder !== undefined) {
    const args = construct ? delivery.to('The constructor', withLayers) : [];
    part.holder = { name: holder, construct, args, hoisted: false };
  }
  const taken = holder === undefined ? wanted.map(({ pick }) => pick.name) : [holder];
  const guarded = choice.guarded.size === 0 ? [] : [...new Set(taken)].filter((name) => choice.guarded.has(name));
  if (guarded.length > 0) {
    if (!menu?.guard) {
      const problem = `${quoteAll(guarded)} cannot be imported: guarded, and the menu has no guard. Exclude with "!".`;
      throw new ImportSpecError('UNAVAILABLE', problem, { target: part.target });
    }
    part.guarded = guarded;
  }
  if (menu?.onImport && options.hook) {
    part.hook = { names: wanted.map(({ as }) => as), args: delivery.to('onImport', withLayers, menu.params) };
  }
  if (choice.expected.length > 0) part.expected = choice.expected;
  if (target.module.format === 'commonjs' && target.module.esmSyntax) part.compiled = true;
  if (lazy !== undefined) part.lazy = lazy;

  const included = [...handedDown].flatMap(([include, names], index) => {
    const isSetUp = include.picks.length === 0;
    if (names.length === 0 && !isSetUp) return [];
    return bindModule(include, names, { ...around, path: `${path}/${index}`, with: withLayers, lazy });
  });
  return [{ part, module: target.module, written: spec.target }, ...included];
}

function plainKind({ format }: Module): Binding['kind'] {
  return format === 'module' || format === 'builtin' ? 'export' : 'property';
}

function methodBinding(
  { spec, target }: Choice,
  name: string,
  holder: string,
): { name: string; kind: Binding['kind'] } {
  if (name !== 'default') return { name, kind: 'method' };
  return { name: holder, kind: spec.options.new === undefined ? plainKind(target.module) : 'instance' };
}
