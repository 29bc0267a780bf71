// What generated modules import under Node: the portable runtime, and the part that needs `require`.
import { quote } from '../../base/errors.js';
import type { BoundModule } from '../../model/index.js';
import { platform, type Namespace } from '../platform.js';
import { open as openView, type Load } from '../view.js';
import { deferredNamespace } from './deferred.js';
import { cachedModule, diagnose, evaluated } from './load.js';
import { offerToWarm } from './warming.js';

export { ImportSpecError } from '../../base/errors.js';
export { Link } from '../link.js';
export { finished } from '../menu-link.js';
export { standInLazily } from '../view.js';
export { loadNow } from './load.js';
export { serveRequire } from './require.js';

platform.hasRun = (bound) => cachedModule(bound)?.loaded !== false;
platform.evaluated = evaluated;
platform.chain = (from, to) => diagnose((queries) => queries.chain(queries.moduleAt(from), to));

let warned = false;

export function open(modules: readonly BoundModule[], loaders: readonly Load[]): Namespace {
  const eager = modules.find((bound) => bound.preloaded && !bound.awaits);
  if (eager && !warned) {
    warned = true;
    const first = `at once (the first: ${quote(eager.specifier)})`;
    const message = process.features.require_module
      ? `Node ${process.versions.node} cannot run hooks at first use, so lazy targets that need them are imported ${first}. Node 22.22.3, 24.11.1 and later keep them lazy.`
      : `require() of ES modules is switched off, so lazy targets are imported ${first}.`;
    process.emitWarning(message, { code: 'IMPORTSPEC_LAZY_EAGER' });
  }
  return offerToWarm(openView(modules, loaders), modules);
}

const deferred = new Map<string, Namespace>();

/** The namespace of `import defer`. There is one for each module, however many statements name it. */
export function openDeferred(modules: readonly BoundModule[], loaders: readonly Load[]): Namespace {
  const [bound] = modules as [BoundModule];
  const [load] = loaders as [Load];
  if (!deferred.has(bound.target)) {
    deferred.set(
      bound.target,
      deferredNamespace(open(modules, loaders), () => load(bound, 'default')),
    );
  }
  return deferred.get(bound.target) as Namespace;
}
