// Questions about the import graph, for code that has no host of its own: the runtime's errors and the loader's guard.
import { runSync } from '../base/task.js';
import { isInstalled } from '../base/urls.js';
import { Compiler } from '../compiler/compiler.js';
import * as graph from '../exports/graph.js';
import { targetAt } from '../exports/target.js';
import type { Context, Module } from '../exports/types.js';
import { diskHost } from '../hosts/disk-host.js';

export { ImportSpecError } from '../base/errors.js';

function start(url: string, compiler = new Compiler()): [Context, Module] {
  const context = compiler.context(diskHost({ typescript: true }));
  return [context, runSync(targetAt(context, { url }, {})).module];
}

/** For a caller that searches many files, and should not read what they share again for each. */
export function createCompiler(): Compiler {
  return new Compiler();
}

export function chain(from: string, to: string): string[] | undefined {
  return runSync(graph.chain(...start(from), to))?.map(({ url }) => url);
}

export function firstWithAwait(url: string): string | undefined {
  const [context, root] = start(url);
  return runSync(graph.firstWithAwait(context, runSync(graph.reach(context, root)).keys()))?.url;
}

/** The first static spec in a module or in what it imports. `installed` says whether to look inside packages. */
export function firstSpecBelow(
  url: string,
  { installed, compiler }: { installed: boolean; compiler?: Compiler },
): { specifier: string; importer: string } | undefined {
  let context: Context;
  let root: Module;
  try {
    [context, root] = start(url, compiler);
  } catch {
    // What cannot be read is Node's to report.
    return undefined;
  }
  const below = runSync(graph.reach(context, root, ({ module }) => !installed && isInstalled(module.url)));
  for (const module of below.keys()) {
    if (module.format !== 'module') continue;
    const request = graph.firstSpec(context, module);
    if (request) return { specifier: request.specifier, importer: module.url };
  }
  return undefined;
}
