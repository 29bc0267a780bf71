import { ImportSpecError, quote, quoteAll } from '../base/errors.js';
import type { Binding, BoundModule } from '../model/index.js';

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
  if (hook) call(bound, menu, 'onImport', { importer, names: [...hook.names], args: Object.fromEntries(hook.args) });
}

export function callGenerator(bound: BoundModule, menu: unknown, { name, as, args = [] }: Binding): unknown {
  const context = { name, as, args: Object.fromEntries(args), importer: bound.importer };
  return call(bound, (menu as Fields | undefined)?.['generate'], name ?? '', context);
}
