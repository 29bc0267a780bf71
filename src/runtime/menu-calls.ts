import { ImportSpecError, quote, quoteAll } from '../errors.js';
import type { Binding, Part } from '../part.js';

type Fields = Record<string, unknown>;

function call(part: Part, owner: unknown, key: string, argument: unknown): unknown {
  const code = (owner as Fields | null | undefined)?.[key];
  if (typeof code === 'function') return Reflect.apply(code, owner, [argument]);
  throw new ImportSpecError('MENU', `${quote(key)} is in the menu's source, but is not a function at run time.`, part);
}

export function callGuard(part: Part, menu: unknown): void {
  if (!part.guarded) return;
  const refused = call(part, menu, 'guard', [...part.guarded]) ?? [];
  if (!Array.isArray(refused)) {
    throw new ImportSpecError('MENU', 'guard must return an array of the names that are unavailable.', part);
  }
  const names = part.guarded.filter((name) => refused.includes(name));
  if (names.length === 0) return;
  throw new ImportSpecError('UNAVAILABLE', `The target's guard refuses ${quoteAll(names)}. Exclude with "!".`, part);
}

export function callHook(part: Part, menu: unknown): void {
  const { hook, importer } = part;
  if (hook) call(part, menu, 'onImport', { importer, names: [...hook.names], args: Object.fromEntries(hook.args) });
}

export function callGenerator(part: Part, menu: unknown, { name, as, args = [] }: Binding): unknown {
  const context = { name, as, args: Object.fromEntries(args), importer: part.importer };
  return call(part, (menu as Fields | undefined)?.['generate'], name ?? '', context);
}
