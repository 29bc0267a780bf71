import { literal } from '../base/quoting.js';
import type { Task } from '../base/task.js';
import { isInstalled } from '../base/urls.js';
import { reach } from '../exports/graph.js';
import { targetAt } from '../exports/target.js';
import { findSpec, namesExport, type Host, type Module, type Resolved } from '../model/index.js';
import { Compiler } from './compiler.js';

/**
 * import-in-the-middle wraps a module that has stars by following its imports itself, past this loader. It would take
 * a spec'd star for a plain one, and fail to find a package with a spec. Such a module gets a wrapper that only
 * re-exports: it cannot be patched itself, but its names are right and what it imports still can be. For any other
 * module the source is empty.
 */
export function* reexportingWrapper(compiler: Compiler, host: Host, { url, format }: Resolved): Task<string> {
  const context = compiler.context(host);
  const { module } = yield* targetAt(context, { url, format }, {});
  if (module.format !== 'module' || module.stars.length === 0) return '';
  const misleads = ({ url: parent, requests, stars }: Module): boolean =>
    requests.some(
      (request) =>
        findSpec(request.specifier, parent, context.host) &&
        (stars.includes(request) || !request.specifier.startsWith('.')),
    );
  const below = yield* reach(context, module, (target) => isInstalled(target.module.url));
  if (![...below.keys()].some(misleads)) return '';
  const hasDefault = namesExport(module, 'default');
  const from = literal(context.host.nameModule({ url: module.url, format }, url));
  return `export * from ${from};${hasDefault ? ` export { default } from ${from};` : ''}\n`;
}
