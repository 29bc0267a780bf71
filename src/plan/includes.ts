import { ImportSpecError, quote } from '../errors.js';
import type { Menu } from '../exports/menu.js';
import { holderOf } from '../spec/options.js';
import type { Choice } from './choose.js';
import type { Offer, Pick } from './select.js';

interface Source {
  choice: Choice;
  pick: Pick;
}

function isPlain({ choice: { spec, menu }, pick }: Source): boolean {
  return holderOf(spec.options) === undefined && !menu?.generated.has(pick.name);
}

function same(a: Source, b: Source): boolean {
  if (a.choice.target.module !== b.choice.target.module || a.pick.name !== b.pick.name) return false;
  return a.choice.specifier === b.choice.specifier || (isPlain(a) && isPlain(b));
}

/** The names that a prelude's includes bring, each with the include that brings it. */
export function includedNames(
  includes: readonly Choice[],
  menu: Menu | undefined,
  exports: Offer,
): Map<string, Source> {
  const included = new Map<string, Source>();
  for (const choice of includes) {
    for (const pick of choice.picks) {
      const name = pick.as;
      const rival = included.get(name);
      if (rival && same(rival, { choice, pick })) continue;
      if (rival || menu?.generated.has(name) || (exports.has(name) && !exports.unproven?.(name))) {
        const sources = `${choice.specifier} and from ${rival?.choice.specifier ?? 'itself'}`;
        throw new ImportSpecError(
          'COLLISION',
          `The prelude gets ${quote(name)} from ${sources}. Rename or exclude one.`,
        );
      }
      included.set(name, { choice, pick });
    }
  }
  return included;
}
