import { literal } from '../src/emit/syntax.js';
import { targetAt } from '../src/exports/describe.js';
import { reach } from '../src/exports/graph.js';
import { namesExport, type Context, type Module } from '../src/exports/types.js';
import type { Resolved } from '../src/host.js';
import { findSpec } from '../src/spec/alias.js';
import type { Task } from '../src/task.js';

/**
 * import-in-the-middle wraps a module that has stars by following its imports itself, past this loader. It would take
 * a spec'd star for a plain one, and fail to find a package with a spec. Such a module gets a wrapper that only
 * re-exports: it cannot be patched itself, but its names are right and what it imports still can be.
 */
export function* plainWrapper(context: Context, url: string, format: Resolved['format']): Task<string | undefined> {
  const { module } = yield* targetAt(context, { url, format }, {});
  if (module.format !== 'module' || module.stars.length === 0) return undefined;
  const misleads = ({ url: parent, requests, stars }: Module): boolean =>
    requests.some(
      (request) =>
        findSpec(request.specifier, parent, context.conditions) &&
        (stars.includes(request) || !request.specifier.startsWith('.')),
    );
  const below = yield* reach(context, module, (target) => target.module.url.includes('/node_modules/'));
  if (![...below.keys()].some(misleads)) return undefined;
  const hasDefault = namesExport(module, 'default');
  return `export * from ${literal(module.url)};${hasDefault ? ` export { default } from ${literal(module.url)};` : ''}\n`;
}
