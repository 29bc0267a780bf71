// The names of bare imports, which TypeScript can only know as globals.
import { quote } from '../../base/errors.js';
import { literal } from '../../base/quoting.js';
import { Queries } from '../../compiler/index.js';
import { compare, formatLocation, type Findings } from '../findings.js';
import { block, IGNORE } from './body.js';
import type { Global } from './collect.js';
import { locationOfUse } from './collisions.js';
import { isUnproven, type Declaring } from './declare-module.js';

/** Equal for two names that have one type. */
function identity(queries: Queries, { binding, planned: { bound, target } }: Global): string {
  const { kind, name } = binding;
  const origin = queries.originOf(target.module, binding);
  return JSON.stringify([origin?.module.url ?? bound.target, origin?.name ?? name, kind, bound.holder?.name]);
}

export function declareGlobals(declaring: Declaring, globals: readonly Global[], findings: Findings): string[] {
  const { queries } = declaring;
  const byName = new Map<string, Global>();
  const clashing = new Set<string>();
  for (const global of globals.toSorted((a, b) => compare(a.entry.written, b.entry.written))) {
    const { as } = global.binding;
    const rival = byName.get(as);
    if (!rival) byName.set(as, global);
    if (!rival || identity(queries, rival) === identity(queries, global)) continue;
    clashing.add(as);
    const problem = `TypeScript sees the names of bare imports in every file, and ${formatLocation(locationOfUse(rival.use))} brings`;
    findings.add(
      locationOfUse(global.use),
      'ERR_IMPORTSPEC_COLLISION',
      `${problem} another ${quote(as)}. Put one in braces, or rename it.`,
    );
  }
  const declared = [...byName].filter(([name]) => !clashing.has(name)).toSorted(([a], [b]) => compare(a, b));
  if (declared.length === 0) return [];
  const specifiers = [...new Set(declared.map(([, { entry }]) => entry.written))];
  const imports = specifiers.flatMap((written, index) => [
    `type _t${index} = typeof import(${literal(written)});`,
    IGNORE,
    `import * as _${index} from ${literal(written)};`,
  ]);
  const names = declared.map(([name, global]) => {
    const module = `_${specifiers.indexOf(global.entry.written)}`;
    // The import has no name that TypeScript could flag, so each use of a misspelt one is flagged.
    if (!isUnproven(declaring, global)) return `export import ${name} = ${module}.${name};`;
    return `export const ${name}: typeof ${module} extends { ${name}: infer Value } ? Value : unknown;`;
  });
  return block('declare module "importspec:bare-imports"', [...imports, ...block('global', names)]);
}
