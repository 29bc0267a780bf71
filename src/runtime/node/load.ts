// Runs a module at once, which only `require` can do.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { importNow } from '../../../loader/node/bridge.js';
import { codeOf, ImportSpecError } from '../../base/errors.js';
import { Queries } from '../../compiler/index.js';
import { lazyAwaitProblem, type BoundModule } from '../../model/index.js';
import { cycleError } from '../cycle-error.js';
import type { Namespace } from '../platform.js';

/** Node runs a module that has thrown again for `require`, but not for `import`. */
const failures = new Map<string, unknown>();

/** Asks about the import graph, to word an error. A question that fails must not hide that error. */
export function diagnose<T>(question: (queries: Queries) => T | undefined): T | undefined {
  try {
    return question((require('../../hosts/inspect.js') as typeof import('../../hosts/inspect.js')).diskQueries());
  } catch {
    // The question may fail in any way, since it is asked of a program that is broken.
    return undefined;
  }
}

export function requireFor({ importer, target }: BoundModule): NodeJS.Require {
  return createRequire(importer.startsWith('file:') ? importer : target);
}

export function cachedModule(bound: BoundModule): NodeJS.Module | undefined {
  return bound.required ? require.cache[fileURLToPath(bound.target)] : undefined;
}

/** Waits through a module that imports the target: Node 26.15 resolves an `import()` into an async cycle at once. */
export function evaluated({ from, attributes }: BoundModule): Promise<unknown> {
  const source = `import ${JSON.stringify(from)} with ${JSON.stringify(attributes)};`;
  return import(`data:text/javascript,${encodeURIComponent(source)}`);
}

/** Runs a module for an importer that calls `require`. */
export function requireNow(bound: BoundModule, name: string): Namespace {
  try {
    if (!bound.required) return importNow(bound.from, bound.attributes);
    const exports: unknown = requireFor(bound)(fileURLToPath(bound.target));
    return bound.format === 'module' ? (exports as Namespace) : { default: exports };
  } catch (error) {
    const code = codeOf(error);
    if (code === 'ERR_REQUIRE_CYCLE_MODULE' && bound.lazy !== undefined) throw cycleError(bound, name);
    if (code !== 'ERR_REQUIRE_ASYNC_MODULE' || bound.lazy === undefined) throw error;
    const file = diagnose((queries) => queries.awaitingBelow(queries.moduleAt(bound.target))?.url);
    throw new ImportSpecError('LAZY', lazyAwaitProblem(file ?? `A file that ${bound.target} imports`), bound);
  }
}

/** Runs a module for an ES module. One that has thrown is not run again. */
export function loadNow(bound: BoundModule, name = 'default'): Namespace {
  if (failures.has(bound.target)) throw failures.get(bound.target);
  try {
    return requireNow(bound, name);
  } catch (error) {
    if (bound.required) failures.set(bound.target, error);
    throw error;
  }
}
