import { ImportSpecError } from '../errors.js';
import { targetAt } from '../exports/describe.js';
import { firstWithAwait, hasSpecs, reach } from '../exports/graph.js';
import type { Context, Module, Target } from '../exports/types.js';
import { showsPrimitive } from '../exports/values.js';
import { extensionOf } from '../files.js';
import { lazyAwaitProblem, lazyPrimitiveProblem, type Binding, type Part } from '../part.js';
import { wait, type Task } from '../task.js';
import type { PlannedPart } from './bind.js';
import type { Ask } from './choose.js';

/** The bindings of a lazy part that the importer holds by name, and that therefore start as stand-ins. */
export function standInsOf(part: Part, { names, rest }: Ask): Binding[] {
  // Only a spec that is lazy as a whole can give a namespace of its own making.
  const all = rest === 'all' || (rest === 'namespace' && part.lazy !== '');
  return all ? part.bindings : part.bindings.filter(({ as }) => names.includes(as));
}

/** Checks the lazy parts of a plan, and decides how each will be loaded. */
export function* planLazy(
  context: Context,
  parts: readonly PlannedPart[],
  ask: Ask,
  direct: boolean | undefined,
): Task<void> {
  for (const planned of parts) {
    const { part, module } = planned;
    if (part.lazy === undefined) continue;
    for (const { as, name, kind } of standInsOf(part, ask)) {
      if (name === null || (kind !== 'export' && kind !== 'property')) continue;
      if (yield* showsPrimitive(context, module, name)) {
        throw new ImportSpecError('LAZY', lazyPrimitiveProblem(as), { target: part.target });
      }
    }
    if (context.host.hooksAtFirstUse) deferBarrel(context, planned, direct);
    else if (yield* needsHooks(context, planned)) part.preloaded = true;
  }
}

/** Finding the way past a barrel reads files, which is the work that `lazy` puts off. So it is done at first use. */
function deferBarrel({ host }: Context, { part, module }: PlannedPart, direct: boolean | undefined): void {
  const plain = part.bindings.every(({ kind }) => kind === 'export') && !part.holder;
  if (!host.planLater || !module.facade || !plain || direct === false || part.url !== part.target) return;
  const list = part.bindings.map(({ name }) => encodeURIComponent(JSON.stringify(name))).join(',');
  if (list === '' || list.length > 16_384 || part.url.includes('#')) return;
  const query = `${part.url.includes('?') ? '&' : '?'}use=${list}${direct ? '&direct' : ''}`;
  part.url = host.planLater(part.url + query, part.importer);
}

function* needsHooks(context: Context, { part, module }: PlannedPart): Task<boolean> {
  const { host } = context;
  const isAltered = (file: Module): boolean =>
    file.replaced === true ||
    (file.format !== 'builtin' && !/^\.(?:[cm]?js|json|node)$/.test(extensionOf(file.url))) ||
    (file.format === 'module' && (hasSpecs(context, file) || host.peek(file.url) !== file.source));
  const search = function* (linked: ReadonlyMap<Module, unknown>): Task<Module[] | undefined> {
    if (linked.has(module)) return undefined;
    let wrapped = part.url !== part.target;
    const files = yield* reach(context, module, (target: Target) => {
      if (linked.has(target.module)) return true;
      wrapped ||= target.resolved.url !== target.module.url;
      return false;
    });
    return wrapped || [...files.keys()].some(isAltered) ? [...files.keys()] : undefined;
  };
  if (yield* wait(host.contested())) return true;
  // What the importer itself imports has been through the hooks by the time of first use.
  const files = (yield* search(new Map())) && (yield* search(yield* linkedWith(context, part.importer)));
  if (!files) return false;
  const awaiting = yield* firstWithAwait(context, files);
  if (awaiting) throw new ImportSpecError('LAZY', lazyAwaitProblem(awaiting.url), { target: part.target });
  return true;
}

function* linkedWith(context: Context, importer: string): Task<ReadonlyMap<Module, unknown>> {
  try {
    const resolved = yield* wait(context.host.resolve(importer, importer, {}));
    return yield* reach(context, (yield* targetAt(context, resolved, {})).module);
  } catch {
    // The importer is no file: `node -e`, or the command line.
    return new Map();
  }
}
