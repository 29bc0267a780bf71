// Plans starts over a disk in memory, and plays the plans through as Node would.
import { Ledger } from '../../loader/auto/esm/ledger.js';
import { Graph } from '../../src/barrels/graph.js';
import { planStart } from '../../src/barrels/start.js';
import { runSync, wait } from '../../src/base/task.js';
import { memoryHost } from './memory.js';

export const urlOf = (name) => `file:///app/${name}`;
export const nameOf = (url) => url.replace('file:///app/', '');

/** `reads` lists each file that the planner has had loaded. */
export function graphHost(files, overrides = {}) {
  const host = memoryHost({ 'package.json': { type: 'module', sideEffects: false }, ...files });
  const resolveOnDisk = (specifier, parentURL) => ({
    url: specifier.startsWith('file:') ? specifier : runSync(wait(host.resolve(specifier, parentURL, {}))).url,
    format: 'module',
  });
  const reads = [];
  let copies = 0;
  return {
    ...host,
    reads,
    resolveOnDisk,
    resolve: (specifier, parentURL) => wait(resolveOnDisk(specifier, parentURL)),
    load({ url }) {
      reads.push(nameOf(url));
      return wait({ format: 'module', source: host.peek(url) });
    },
    serveImplied: () => wait(undefined),
    refusesImplied: false,
    canCatchUp: true,
    isUnchanged: () => true,
    remember: (topic, file, work) => work(),
    listFiles: () => Object.keys(files),
    nameModule: ({ url }) => url,
    nameCopy: () => `importspec:copy-${copies++}`,
    ...overrides,
  };
}

/** A program whose roots are imported one after another. */
export function plannedProgram(files, overrides) {
  const host = graphHost(files, overrides);
  const ledger = new Ledger();
  const graph = new Graph(host, ledger);
  const linked = new Set();
  return {
    host,
    ledger,
    /** Plans a root. `ran` has the names of the files that it brings, in the order in which they run. */
    import(name) {
      graph.nextRound(host);
      const root = { url: urlOf(name), format: 'module' };
      const { plan, gists } = runSync(planStart(graph, host, { root, history: ledger, mayEditRoot: true }));
      const kept = { id: name, plan, access: 'disk', after: [] };
      const fits = ledger.fits(kept);
      ledger.add(kept);
      const ran = [];
      const run = (file) => {
        if (linked.has(file.url)) return;
        linked.add(file.url);
        for (const { target, copy } of file.routes ?? []) run(copy ?? target);
        if (file.source === undefined) ran.push(nameOf(file.url));
      };
      run(plan.files[0]);
      return { ran, plan, gists, kept, fits };
    },
  };
}
