// An `import()` may name a left-out file that another left-out file touches, as by adding a method to its class. Node
// would have run both. Only a module above both can arrange that, so the `import()` is given a generated one.
import { literal } from '../../../src/base/quoting.js';
import type { Resolved } from '../../../src/model/index.js';
import type { LoadResult, ResolveResult } from '../../types.js';
import { fieldsOf, resolvedSpecifier, SCHEME, toURL } from '../../urls.js';

export const isCatchUp = (url: string): boolean => url.startsWith(`${SCHEME}catch-up;`);

export function resolveCatchUp({ url, format }: Resolved): ResolveResult {
  return { url: toURL(['catch-up', url, format ?? '']), format: 'module', shortCircuit: true };
}

/**
 * The plan leads the first import through the files that have to catch up. A namespace with `then` is a thenable, so
 * the program's `import()` gives the target's own namespace.
 */
export function loadCatchUp(url: string): LoadResult {
  const [, target = '', format] = fieldsOf(url);
  const source = `import ${literal(resolvedSpecifier({ url: 'node:path', format: 'builtin' }))};
import * as target from ${literal(resolvedSpecifier({ url: target, format }))};
export const then = (resolve) => resolve(target);`;
  return { format: 'module', source, shortCircuit: true };
}
