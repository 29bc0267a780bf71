// Decides whether a barrel can be skipped, and which files to import in its place. src/barrels/rules.ts states the rules.
import { KEPT } from '../../barrels/rules.js';
import { ImportSpecError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { hasSpecs } from '../../exports/graph.js';
import { commonJSNames } from '../../exports/target.js';
import { isWrapped, UNKNOWABLE, type Binding, type Module, type Target } from '../../model/index.js';
import type { Context } from '../context.js';
import { inOrder, playThrough, type Leaf, type Leaves } from './order.js';
import { findRoutes, type Routes, type Taken } from './routes.js';
import { declaresSideEffects, isClearedWhole, wrongClaim } from './side-effects.js';
import { surveyBarrel, type Visit } from './survey.js';

export interface Skipped extends Pick<Routes, 'passed'> {
  /** The files to import in the barrel's place, in order. */
  leaves: Leaf[];
}

/**
 * Up to this many files are read below any barrel. Past it, reading would cost what skipping saves, so where the user
 * or the package has said that no file has effects, that is believed.
 */
const ALWAYS_READ = 100;

/** Files that must run can be imported beside the needed ones, but the barrel is simpler if that spares fewer than this. */
const WORTH_LEAVING_OUT = 10;

function reasonToKeep(context: Context, { barrel, bindings, direct }: Taken): string | undefined {
  const { module } = barrel;
  if (direct === false) return 'the spec says direct=false';
  if (!module.facade) return KEPT.hasStatements;
  if (hasSpecs(context, module)) return KEPT.hasSpecs;
  if (isWrapped(barrel)) return 'another loader has replaced it';
  if (!direct && !declaresSideEffects(context, module.url)) return KEPT.isUnclaimed;
  const claimed = direct ? undefined : wrongClaim(context, module, bindings);
  return claimed
    ? `its package is known to need it for ${JSON.stringify(claimed.name)}`
    : context.host.whyKeep?.(module.url);
}

function* routesOrReason(context: Context, taken: Taken): Task<Routes | string> {
  try {
    const found = yield* findRoutes(context, taken);
    // Only the barrel's own import of such a name can be given more than Node's lexer sees.
    const isHidden = ({ leaf: { module }, bindings: [binding] }: Routes['routes'][number]): boolean =>
      module.format === 'commonjs' &&
      !module.esmSyntax &&
      typeof binding?.name === 'string' &&
      !module.locals.has(binding.name) &&
      !commonJSNames(context, module, false).has(binding.name);
    return found && !found.routes.some(isHidden) ? found : 'a name leads to no file that shows it';
  } catch (error) {
    context.dependencies.add(UNKNOWABLE);
    return `a file on the way cannot be read${error instanceof ImportSpecError && error.target ? `: ${error.target}` : ''}`;
  }
}

/** The way past a barrel, or the reason to keep it. */
export function* skipBarrel(context: Context, taken: Taken): Task<Skipped | string> {
  const { barrel, direct } = taken;
  const found = reasonToKeep(context, taken) ?? (yield* routesOrReason(context, taken));
  if (typeof found === 'string') return found;
  const { module } = barrel;
  const believed = direct || isClearedWhole(context, module);
  let survey = yield* surveyBarrel(context, barrel, believed ? ALWAYS_READ : Infinity);

  const leaves: Leaves = new Map();
  const add = (target: Target, own: readonly Binding[] = []): void => {
    const leaf = leaves.get(target.module) ?? { target, bindings: [] };
    leaves.set(target.module, leaf);
    leaf.bindings.push(...own);
  };
  for (const route of found.routes) add(route.leaf, route.bindings);
  if (!direct) {
    for (const opaque of survey?.opaque ?? []) add(opaque);
  }

  let needed = yield* playThrough(context, leaves.keys(), module);
  if (needed.importsBarrel) return `${needed.importsBarrel.url} imports it`;
  // In a cycle, which file runs first depends on the way in. Only the survey knows the barrel's way.
  if (needed.inCycle) survey ??= yield* surveyBarrel(context, barrel);
  if (!survey) return { ...found, leaves: [...leaves.values()] };

  if (survey.doubt !== undefined && (!direct || needed.inCycle)) return survey.doubt;
  const isLeftOut = (file: Module): boolean => !needed.order.has(file) && !found.passed.has(file);
  const uncleared = direct ? [] : survey.uncleared.filter(isLeftOut);
  if (uncleared.length > 0) {
    for (const file of uncleared) add((survey.visits.get(file) as Visit).target);
    needed = yield* playThrough(context, leaves.keys(), module);
    const isWorthIt = !needed.importsBarrel && [...survey.visits.keys()].filter(isLeftOut).length >= WORTH_LEAVING_OUT;
    if (!isWorthIt && uncleared[0]) return `no sideEffects field clears ${uncleared[0].url}, which would be left out`;
  }
  // With nothing to leave out, there is nothing to gain by choosing a way in.
  if (needed.inCycle && ![...survey.visits.keys()].some(isLeftOut)) {
    return `the needed files form a cycle through ${survey.visits.get(needed.inCycle)?.cycle?.at(-1)?.url ?? needed.inCycle.url}`;
  }
  return { ...found, leaves: yield* inOrder(context, survey, leaves, needed.order) };
}
