// Warns where a spec skips a file whose package wrongly says that it has no side effects.
import type { UntrueClaim } from '../../compiler/index.js';
import { locationOf } from '../findings.js';
import type { Reading } from '../source-file.js';
import { count, shown } from '../terminal.js';
import type { Graph } from './graph.js';

export function warnOfUntrueClaims(graph: Graph, { queries, findings }: Reading): void {
  /** By a barrel and the names that are taken from it. */
  const known = new Map<string, UntrueClaim[]>();
  for (const { file, plans } of graph.values()) {
    for (const [written, plan] of [...plans].flatMap(([key, list]) => list.map((each) => [key, each] as const))) {
      const names = plan.modules.flatMap(({ bound }) => bound.bindings.map(({ name }) => name));
      const key = `${plan.selection.target.module.url} ${plan.barrel?.skipped} ${names}`;
      const claims = known.get(key) ?? queries.untrueClaims(plan);
      known.set(key, claims);
      const [first, ...others] = claims;
      if (!first) continue;
      const more = others.length > 0 ? ` So it is with ${count(others.length, 'more file')}.` : '';
      const message = `The spec leaves out ${shown(first.url)}, which changes ${first.changes ? shown(first.changes) : 'a global'} although its package's sideEffects clears it.${more} If the program needs that, import the barrel without a spec.`;
      findings.add(locationOf(file, written.offset), 'IMPORTSPEC_SIDE_EFFECTS', message, 'warning');
    }
  }
}
