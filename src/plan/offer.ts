import { ImportSpecError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { computeOnce } from '../exports/cache.js';
import type { Context } from '../exports/context.js';
import { jsonFields } from '../exports/describe.js';
import { nameTable } from '../exports/names.js';
import { commonJSNames } from '../exports/target.js';
import { selectable, UNKNOWABLE, type Module, type Offer, type ProbeQuestion } from '../model/index.js';
import { selectedName } from './select.js';

/** An offer without a menu: every name is a default. */
export function offerWithoutMenu(parts: Omit<Offer, 'tag' | 'tagNames'>): Offer {
  return {
    ...parts,
    tag: (name) => (name === 'all' || name === 'default' ? parts.names().map(selectedName) : undefined),
    tagNames: () => ['all', 'default'],
  };
}

export function namesUnknown(problem: string): ImportSpecError {
  return new ImportSpecError('NAMES_UNKNOWN', `${problem} List the names (?use=a,b), or add &probe.`);
}

/** Has the host load a target in a separate process, once, to learn the names that exist only at run time. */
export function probe(context: Context, question: ProbeQuestion): string[] {
  context.dependencies.add(UNKNOWABLE);
  return computeOnce(context, 'probe', JSON.stringify(question), () => context.host.probe(question));
}

/** All that a module exports. Given `only`, it can be asked about those names alone, and is found with less work. */
export function* moduleOffer(
  context: Context,
  module: Module,
  label: string,
  { only, probing }: { only?: readonly string[] | undefined; probing: boolean },
): Task<Offer> {
  const closed = (names: { has(name: string): boolean; keys(): Iterable<string> }): Offer =>
    offerWithoutMenu({ label, has: (name) => names.has(name), names: () => [...names.keys()] });
  if (module.format === 'json') return closed(computeOnce(context, 'JSON', module, () => jsonFields(module)));
  if (module.format === 'commonjs') {
    const probed = probing
      ? new Set([...probe(context, { url: module.url, format: 'commonjs' }), 'default'])
      : undefined;
    const written = module.esmSyntax && !only ? (yield* nameTable(context, module)).providers : undefined;
    const seen = (): string[] => [...(probed ?? written?.keys() ?? commonJSNames(context, module))];
    return commonJSOffer(label, seen, probing || written !== undefined);
  }
  const { providers, ambiguous } = yield* nameTable(context, module, only);
  if (module.url === 'node:process') {
    // Tools patch the methods that it inherits, such as `emit`. What a pattern selects must not depend on which have.
    const inherited = Object.getPrototypeOf(context.host.builtin(module.url)) as Record<string, unknown>;
    const names = [...providers.keys()].filter((name) => typeof inherited[name] !== 'function');
    return offerWithoutMenu({ ...closed(providers), names: () => names });
  }
  const whyNot = (name: string): string | undefined => {
    const files = ambiguous.get(name)?.map(({ url }) => url);
    return (
      files &&
      `Two of its \`export *\` give that name to different things: ${files.join(' and ')}. Import one at its source.`
    );
  };
  return { ...closed(providers), whyNot };
}

/** A listed name is taken on trust here, and checked when the module has run. */
function commonJSOffer(label: string, seen: () => string[], isComplete: boolean): Offer {
  return offerWithoutMenu({
    label,
    has: () => true,
    unproven: () => true,
    names() {
      const names = seen();
      if (isComplete || names.some(selectable)) return names;
      throw namesUnknown(`${label} is CommonJS whose names cannot be seen without running it.`);
    },
  });
}

/** The methods of an object. A listed name is checked against the object itself, when there is one. */
export function methodOffer(label: string, methods: () => string[], withPrivate: boolean): Offer {
  const visible = (name: string): boolean => withPrivate || !name.startsWith('_');
  return offerWithoutMenu({
    label,
    has: visible,
    unproven: () => true,
    names: () => methods().filter(visible),
    whyNot: () => 'A method whose name starts with "_" needs &private.',
  });
}
