import { ImportSpecError, quote, quoteAll } from '../base/errors.js';
import { argumentValues, type Binding, type BoundModule } from '../model/index.js';

type Fields = Record<string, unknown>;

function call(bound: BoundModule, owner: unknown, key: string, argument: unknown): unknown {
  const code = (owner as Fields | null | undefined)?.[key];
  if (typeof code === 'function') return Reflect.apply(code, owner, [argument]);
  throw new ImportSpecError('MENU', `${quote(key)} is in the menu's source, but is not a function at run time.`, bound);
}

export function callGuard(bound: BoundModule, menu: unknown): void {
  if (!bound.guarded) return;
  const refused = call(bound, menu, 'guard', [...bound.guarded]) ?? [];
  if (!Array.isArray(refused)) {
    throw new ImportSpecError('MENU', 'guard must return an array of the names that are unavailable.', bound);
  }
  const names = bound.guarded.filter((name) => refused.includes(name));
  if (names.length === 0) return;
  throw new ImportSpecError('UNAVAILABLE', `The target's guard refuses ${quoteAll(names)}. Exclude with "!".`, bound);
}

export function callHook(bound: BoundModule, menu: unknown): void {
  const { hook, importer } = bound;
  if (hook) call(bound, menu, 'onImport', { importer, names: [...hook.names], args: argumentValues(hook.args) });
}

/** The object that has a binding's generator, and its key there. */
export function generatorOf(menu: unknown, { name, fallback }: Binding): [owner: Fields | undefined, key: string] {
  return fallback ? [menu as Fields, 'fallback'] : [(menu as Fields | undefined)?.['generate'] as Fields, name ?? ''];
}

export function callGenerator(bound: BoundModule, menu: unknown, binding: Binding): unknown {
  const { name, as, args = [] } = binding;
  const context = { name, as, args: argumentValues(args), importer: bound.importer };
  return call(bound, ...generatorOf(menu, binding), context);
}
