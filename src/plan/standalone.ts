// What has to be settled beforehand where no loader will be there when the program runs.
import { ImportSpecError, quote } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { awaitingBelow, chain, mayLeadTo } from '../exports/graph.js';
import { commonJSNames } from '../exports/target.js';
import { lazyAwaitProblem, usesMenu, waitsForTarget } from '../model/index.js';
import type { Plan, PlannedModule, Standalone } from '../model/index.js';
import type { Context } from './context.js';

function* settleLazy(context: Context, standalone: Standalone, { bound, target }: PlannedModule): Task<void> {
  const { module } = target;
  // Some bundlers would give undefined for every name.
  const awaiting = yield* awaitingBelow(context, module);
  if (awaiting) throw new ImportSpecError('LAZY', lazyAwaitProblem(awaiting.url), { target: module.url });
  // Nothing shows when a built-in is loaded.
  const reason = module.format === 'builtin' ? '' : standalone.whyEager(target.resolved);
  if (reason === undefined) return;
  bound.preloaded = true;
  if (reason === '') return;
  if (yield* chain(context, module, bound.importer)) {
    const problem = `This lazy import breaks a cycle, and ${reason}. Use await import(), or move what both files need into a third.`;
    throw new ImportSpecError('LAZY', problem, { target: module.url });
  }
  const message = `Lazy targets are imported at once, because ${reason}. The first is ${quote(bound.specifier)}.`;
  context.host.warn('IMPORTSPEC_LAZY_EAGER', message);
}

export function* planStandalone(
  context: Context,
  standalone: Standalone,
  { modules, request, selection }: Plan,
): Task<void> {
  const front = modules.find(({ target }) => target.module === selection.target.module)?.bound;
  for (const planned of modules) {
    const { bound, target } = planned;
    const isBehind = bound.path !== '' && bound.lazy === undefined && bound.format === 'module' && usesMenu(bound);
    if (standalone.mayMock && isBehind && front?.format === 'module') planned.front = front;
    if (request.required) {
      if (bound.format !== 'commonjs') continue;
      const seen = commonJSNames(context, target.module);
      if (!bound.expected && bound.bindings.every(({ name }) => seen.has(name ?? ''))) bound.checkedLate = true;
    } else if (bound.lazy !== undefined) yield* settleLazy(context, standalone, planned);
    else if (waitsForTarget(bound)) planned.inCycle = yield* mayLeadTo(context, target.module, bound.importer);
  }
}
