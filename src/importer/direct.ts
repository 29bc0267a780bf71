// Statements that the target itself can serve, with no generated module between.
import { debugging } from '../debug.js';
import type { Module, Target } from '../exports/types.js';
import { waitsForTarget } from '../part.js';
import type { Plan } from '../plan/plan.js';
import type { Edits } from './edits.js';
import type { Statement } from './statements.js';

type Originals = ReadonlyMap<string, string>;

/**
 * For each final name, its name in the target, when the statements can be served by the target itself. That saves a
 * module for each import, and is possible wherever nobody can see which other names the module has.
 */
export function originalNames(
  { parts, barrel, choice }: Plan,
  group: readonly Statement[],
): Map<string, string> | undefined {
  const part = parts[0]?.part;
  if (!part || parts.length > 1 || barrel?.skipped || part.lazy !== undefined || waitsForTarget(part)) return undefined;
  if (part.format !== 'module' && part.format !== 'builtin') return undefined;
  const names = new Map(part.bindings.map(({ as, name }) => [as, name ?? as]));
  for (const { namespace, star } of group) {
    if (namespace !== undefined) return undefined;
    if (!star) continue;
    // A star that takes every name as it is can be Node's own.
    const all = choice.menu || !choice.picks.some(({ listed }) => !listed) ? undefined : choice.offer.names();
    const named = all?.filter((name) => name !== 'default');
    if (named?.length !== names.size || !named.every((name) => names.get(name) === name)) return undefined;
  }
  return names;
}

/** Takes a statement's names from the target under the names that they have there. */
export function redeclare(edits: Edits, statement: Statement, originals: Originals): void {
  if (statement.takes.every(({ name }) => originals.get(name) === name)) return;
  edits.detach(statement);
  edits.declare(
    statement,
    statement.takes.map(({ name, local }) => ({ name: originals.get(name) ?? name, local })),
  );
}

/** Many files write the same import. One that is served directly is the same for all, and needs no new plan. */
const served = new WeakMap<Module, Map<string, Originals>>();

function keyOf([first, second]: readonly Statement[]): string | undefined {
  if (!first || second || first.bare || first.star || first.namespace !== undefined || debugging) return undefined;
  return JSON.stringify([first.located.specifier, first.takes]);
}

export function rememberDirect({ module, resolved }: Target, group: readonly Statement[], originals: Originals): void {
  const key = keyOf(group);
  // Whether a barrel is kept may change with the loaders, and what a mock has with the mock.
  if (key === undefined || module.facade || resolved.url !== module.url) return;
  served.set(module, (served.get(module) ?? new Map()).set(key, originals));
}

export function recallDirect(module: Module | undefined, group: readonly Statement[]): Originals | undefined {
  return module && served.get(module)?.get(keyOf(group) ?? '');
}
