import { ImportSpecError, quote } from '../base/errors.js';
import { holderOf, type IncludedName, type Menu, type Offer, type Selection } from '../model/index.js';

function isOwnExport({ selection: { spec, menu }, selected }: IncludedName): boolean {
  return holderOf(spec.options) === undefined && !menu?.generated.has(selected.name);
}

/** Follows a name past the preludes that only hand it on. */
function atSource(name: IncludedName): IncludedName {
  const { spec, included } = name.selection;
  const below = holderOf(spec.options) === undefined ? included.get(name.selected.name) : undefined;
  return below && spec.options.with.size + name.selected.own.size === 0 ? atSource(below) : name;
}

function same(a: IncludedName, b: IncludedName): boolean {
  if (a.selection.target.module !== b.selection.target.module || a.selected.name !== b.selected.name) return false;
  return a.selection.specifier === b.selection.specifier || (isOwnExport(a) && isOwnExport(b));
}

/** The names that a prelude's includes bring, each with the include that brings it. */
export function includedNames(
  includes: readonly Selection[],
  menu: Menu | undefined,
  exports: Offer,
): Map<string, IncludedName> {
  const included = new Map<string, IncludedName>();
  for (const selection of includes) {
    for (const selected of selection.selectedNames) {
      const name = selected.as;
      const rival = included.get(name);
      const brought = { selection, selected };
      if (rival && (same(rival, brought) || same(atSource(rival), atSource(brought)))) continue;
      if (rival || menu?.generated.has(name) || (exports.has(name) && !exports.unproven?.(name))) {
        const sources = `${selection.specifier} and from ${rival?.selection.specifier ?? 'itself'}`;
        const problem = `The prelude gets ${quote(name)} from ${sources}. Rename or exclude one.`;
        throw new ImportSpecError('COLLISION', problem);
      }
      included.set(name, brought);
    }
  }
  return included;
}
