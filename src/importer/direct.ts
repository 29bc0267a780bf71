// Statements that the target itself can serve, with no generated module between.
import { literal, moduleRequest } from '../base/quoting.js';
import { waitsForTarget, type GeneratedModule, type Plan } from '../model/index.js';
import type { Statement } from '../syntax/index.js';
import type { Source } from './edits.js';

/** A star that takes every name as it is can be Node's own. */
function takesEveryName({ selection: { menu, selectedNames, offer }, modules }: Plan): boolean {
  const bindings = modules[0]?.bound.bindings ?? [];
  if (menu || modules.length > 1 || selectedNames.every(({ listed }) => listed)) return false;
  const all = new Set(offer.names().filter((name) => name !== 'default'));
  return all.size === bindings.length && bindings.every(({ as, name }) => as === name && all.has(as));
}

const TYPESCRIPT_ENDING = /\.[cm]?tsx?(?:[?#]|$)/;

/** A spec on `./m.ts` may have found `./m.js`, which a plain import of that spelling would not. */
function namesSourceOf(written: string, found: string): boolean {
  return TYPESCRIPT_ENDING.test(written) && !TYPESCRIPT_ENDING.test(found);
}

/**
 * The modules that statements can import in place of a generated one. That saves a module for each import, and is
 * possible wherever all names are plain exports and nobody can see which others there are.
 */
export function directSources(plan: Plan, statements: readonly Statement[]): Source[] | undefined {
  const { request, selection, modules, barrel } = plan;
  const areExports = modules.every(
    ({ bound }) =>
      bound.lazy === undefined &&
      !bound.required &&
      !bound.expected &&
      !waitsForTarget(bound) &&
      bound.bindings.every(({ kind }) => kind === 'export'),
  );
  if (!areExports || statements.some(({ namespace }) => namespace !== undefined)) return undefined;
  if (statements.some(({ star }) => star) && (barrel?.skipped || !takesEveryName(plan))) return undefined;
  return modules.map(({ bound, target }, index) => {
    // The target keeps its spelling, so that every other tool treats the statement as an import without a spec.
    const isWritten =
      index === 0 &&
      !barrel?.skipped &&
      request.base === request.importer &&
      !namesSourceOf(selection.spec.target, target.module.url);
    return {
      request: moduleRequest(isWritten ? selection.spec.target : bound.from, bound.attributes),
      bindings: new Map(bound.bindings.map((binding) => [binding.as, binding])),
    };
  });
}

/** The importer imports the last of a plan's modules. */
export function generatedSource(generated: readonly GeneratedModule[]): Source {
  return { request: literal(generated.at(-1)?.specifier) };
}
