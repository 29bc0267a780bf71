import { ImportSpecError } from '../../errors.js';
import { firstWithAwait, reach } from '../../exports/graph.js';
import type { Context, Module } from '../../exports/types.js';
import { BareScope } from '../../importer/bare.js';
import { orderFor, serviceFor, underStars } from '../../importer/groups.js';
import type { Statement } from '../../importer/statements.js';
import { lazyAwaitProblem } from '../../part.js';
import { NAMESPACE } from '../../plan/choose.js';
import { plan, type Plan } from '../../plan/plan.js';
import type { Located } from '../../spec/alias.js';
import { specStart } from '../../spec/detect.js';
import { runSync } from '../../task.js';
import { locationOf } from '../findings.js';
import { readProgram, resolveImport } from '../program.js';
import type { Import, Reading, SourceFile } from '../source-file.js';
import { shown } from '../terminal.js';

export interface Edge {
  from: Vertex;
  to: string;
  /** The target runs before its importer, and not at some later time. */
  eager: boolean;
  written: Import;
}

export interface Vertex {
  file: SourceFile;
  edges: Edge[];
  /** What each import with a spec stands for. */
  plans: Map<Import, Plan[]>;
  /** The names that bare imports declare, each with the import that does. */
  bare: Map<string, Import>;
}

export type Graph = Map<string, Vertex>;

/** Follows imports from the entries, planning each spec as the loader would, and reports those that fail. */
export function readGraph(context: Context, entries: readonly string[], reading: Reading): Graph {
  const graph: Graph = new Map();
  const awaiting = new Map<Module, Module | undefined>();

  function refuseAwait({ parts }: Plan): void {
    for (const { part, module } of parts) {
      if (part.lazy === undefined) continue;
      if (!awaiting.has(module)) {
        awaiting.set(module, runSync(firstWithAwait(context, runSync(reach(context, module)).keys())));
      }
      const found = awaiting.get(module);
      if (found) throw new ImportSpecError('LAZY', lazyAwaitProblem(shown(found.url)));
    }
  }

  function addSpec(vertex: Vertex, written: Import, located: Located, scope: BareScope): void {
    const { statement } = written;
    const { url } = vertex.file;
    const plans = statement
      ? planStatement(context, url, statement)
      : [
          runSync(
            plan(
              context,
              { ...located, attributes: {}, ask: NAMESPACE, resolved: resolveImport(context, vertex.file, written) },
              url,
            ),
          ),
        ];
    vertex.plans.set(written, plans);
    for (const result of plans) {
      for (const { part } of result.parts) {
        const eager = written.how === 'static' && part.lazy === undefined;
        vertex.edges.push({ from: vertex, to: part.target, eager, written });
      }
      refuseAwait(result);
      if (statement?.bare) for (const name of runSync(scope.declare(result))) vertex.bare.set(name, written);
    }
  }

  /** A fault in a spec must not hide those in the files behind it. */
  function addTargetOnly(vertex: Vertex, written: Import, { specifier }: Located): void {
    try {
      // Cut off, not parsed: the spec may be malformed.
      const { url } = resolveImport(context, vertex.file, written, specifier.slice(0, specStart(specifier)));
      vertex.edges.push({ from: vertex, to: url, eager: false, written });
    } catch {
      // The target is missing, and that has been reported.
    }
  }

  readProgram(entries, reading, (file) => {
    const vertex: Vertex = { file, edges: [], plans: new Map(), bare: new Map() };
    graph.set(file.url, vertex);
    const scope = new BareScope(context, file.url, file.source);
    for (const written of file.imports) {
      const { how, located, offset } = written;
      if (how === 'type') continue;
      try {
        if (located) addSpec(vertex, written, located, scope);
        else
          vertex.edges.push({
            from: vertex,
            to: resolveImport(context, file, written).url,
            eager: how === 'static',
            written,
          });
      } catch (error) {
        // Another loader may resolve a plain import, and a dynamic one may be of an optional package.
        if (!located && how !== 'static') continue;
        reading.findings.addThrown(locationOf(file, offset), error, located ? 'error' : 'warning');
        if (located) addTargetOnly(vertex, written, located);
      }
    }
    return vertex.edges.map(({ to }) => to);
  });
  return graph;
}

function planStatement(context: Context, url: string, statement: Statement): Plan[] {
  return Object.values(serviceFor([statement], url)).map((ask) =>
    runSync(underStars(context, url, [statement], plan(context, orderFor(statement, ask), url))),
  );
}
