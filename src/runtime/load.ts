import { createRequire, Module } from 'node:module';
import { fileURLToPath } from 'node:url';
import { codeOf, ImportSpecError } from '../errors.js';
import { lazyAwaitProblem, type Part } from '../part.js';
import { BRIDGE_PATH } from '../paths.js';
import { cycleError, diagnose } from './diagnosis.js';

export type Namespace = Record<string, unknown>;

let bridges = 0;

function requireFor({ importer, target }: Part): NodeJS.Require {
  return createRequire(importer.startsWith('file:') ? importer : target);
}

/** False only for a CommonJS module that is in the middle of a `require` cycle. */
export function hasRun(part: Part): boolean {
  return !part.required || requireFor(part).cache[fileURLToPath(part.target)]?.loaded !== false;
}

/** Waits through a module that imports the target: Node 26 resolves an `import()` into an async cycle at once. */
export function evaluated({ url, attributes }: Part): Promise<unknown> {
  const source = `import ${JSON.stringify(url)} with ${JSON.stringify(attributes)};`;
  return import(`data:text/javascript,${encodeURIComponent(source)}`);
}

/** Runs a part's target now. `name` is the binding that is wanted, for errors. */
export function loadNow(part: Part, name: string): Namespace {
  if (part.required) return { default: requireFor(part)(fileURLToPath(part.target)) };
  try {
    return importNow(part);
  } catch (error) {
    const code = codeOf(error);
    if (code === 'ERR_REQUIRE_CYCLE_MODULE' && part.lazy !== undefined) throw cycleError(part, name);
    if (code !== 'ERR_REQUIRE_ASYNC_MODULE' || part.lazy === undefined) throw error;
    const file = diagnose((diagnoser) => diagnoser.firstWithAwait(part.target));
    throw new ImportSpecError('LAZY', lazyAwaitProblem(file ?? `A file that ${part.target} imports`), part);
  }
}

/**
 * Requires a one-line ES module that imports the target. Requiring the target itself would lose its query and its
 * attributes, and under tsx would run a second, CommonJS copy of it.
 */
function importNow({ url, attributes }: Part): Namespace {
  const filename = `${BRIDGE_PATH}${bridges++}.mjs`;
  const bridge = new Module(filename) as Module & { _compile(source: string, filename: string, format: string): void };
  const source = `export * as target from ${JSON.stringify(url)} with ${JSON.stringify(attributes)};`;
  bridge._compile(source, filename, 'module');
  return (bridge.exports as { target: Namespace }).target;
}
