// Questions about the import graph, for code that has no host of its own: the runtime's errors and the loader's guard.
import { targetAt } from '../exports/describe.js';
import * as graph from '../exports/graph.js';
import type { Context, Module } from '../exports/types.js';
import { runSync } from '../task.js';
import { fileContext } from './file-host.js';

export { ImportSpecError } from '../errors.js';

const modules = new Map<string, Module>();

function start(url: string): [Context, Module] {
  const context = fileContext({ typescript: true }, modules);
  return [context, runSync(targetAt(context, { url }, {})).module];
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
  { installed }: { installed: boolean },
): { specifier: string; importer: string } | undefined {
  let context: Context;
  let root: Module;
  try {
    [context, root] = start(url);
  } catch {
    // What cannot be read is Node's to report.
    return undefined;
  }
  const below = runSync(
    graph.reach(context, root, ({ module }) => !installed && module.url.includes('/node_modules/')),
  );
  for (const module of below.keys()) {
    if (module.format !== 'module') continue;
    const request = graph.firstSpec(context, module);
    if (request) return { specifier: request.specifier, importer: module.url };
  }
  return undefined;
}
