import { ImportSpecError } from '../errors.js';
import { commonJSNames } from '../exports/commonjs.js';
import { jsonFields } from '../exports/describe.js';
import { nameTable } from '../exports/names.js';
import { probe } from '../exports/probe.js';
import type { Context, Module } from '../exports/types.js';
import type { Task } from '../task.js';
import { pickOf, selectable, type Offer } from './select.js';

/** An offer without a menu: every name is a default. */
export function plainOffer(parts: Omit<Offer, 'tag' | 'tagNames'>): Offer {
  return {
    ...parts,
    tag: (name) => (name === 'all' || name === 'default' ? parts.names().map(pickOf) : undefined),
    tagNames: () => ['all', 'default'],
  };
}

export function namesUnknown(problem: string): ImportSpecError {
  return new ImportSpecError('NAMES_UNKNOWN', `${problem} List the names (?use=a,b), or add &probe.`);
}

/** All that a module exports. Given `only`, it can be asked about those names alone, and is found with less work. */
export function* moduleOffer(
  context: Context,
  module: Module,
  label: string,
  { only, probing }: { only?: readonly string[] | undefined; probing: boolean },
): Task<Offer> {
  const closed = (names: { has(name: string): boolean; keys(): Iterable<string> }): Offer =>
    plainOffer({ label, has: (name) => names.has(name), names: () => [...names.keys()] });
  if (module.format === 'json') return closed(jsonFields(module));
  if (module.format === 'commonjs') {
    const probed = probing ? new Set([...probe({ url: module.url, format: 'commonjs' }), 'default']) : undefined;
    const written = module.esmSyntax && !only ? (yield* nameTable(context, module)).providers : undefined;
    return commonJSOffer(label, () => [...(probed ?? written?.keys() ?? commonJSNames(context.host, module))], probing);
  }
  const { providers, ambiguous } = yield* nameTable(context, module, only);
  const whyNot = (name: string): string | undefined =>
    ambiguous.has(name)
      ? 'Two of its `export *` give that name to different things. Import one at its source.'
      : undefined;
  return { ...closed(providers), whyNot };
}

/** A listed name is taken on trust here, and checked when the module has run. */
function commonJSOffer(label: string, seen: () => string[], probed: boolean): Offer {
  return plainOffer({
    label,
    has: () => true,
    unproven: () => true,
    names() {
      const names = seen();
      if (probed || names.some(selectable)) return names;
      throw namesUnknown(`${label} is CommonJS whose names cannot be seen without running it.`);
    },
  });
}

/** The methods of an object. A listed name is checked against the object itself, when there is one. */
export function methodOffer(label: string, methods: () => string[], withPrivate: boolean): Offer {
  const visible = (name: string): boolean => withPrivate || !name.startsWith('_');
  return plainOffer({
    label,
    has: visible,
    unproven: () => true,
    names: () => methods().filter(visible),
    whyNot: () => 'A method whose name starts with "_" needs &private.',
  });
}
