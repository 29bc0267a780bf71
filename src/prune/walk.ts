// Reads every file that Node would link below a root.
import type { Task } from '../base/task.js';
import type { GraphHost, History } from '../model/index.js';
import { mayBeModule } from '../syntax/marks.js';
import { Graph, type Edge, type Vertex } from './graph.js';

function* link(graph: Graph, host: GraphHost, vertex: Vertex): Task<void> {
  for (const edge of vertex.edges) {
    try {
      const resolved = yield* host.resolve(edge.specifier, vertex.url, edge.attributes);
      edge.to = graph.vertexAt(resolved, resolved.importAttributes ?? edge.attributes);
    } catch {
      // The file is then kept, so that Node reports the fault.
    }
  }
}

/** Whether a file has `import defer`, or takes a name from what may be CommonJS. */
function mayImplySpec(graph: Graph, vertex: Vertex, edge: Edge): boolean {
  if (edge.entries.some(({ phase }) => phase === 'defer')) return true;
  const { to } = edge;
  if (!to || (to.kind !== 'commonjs' && to.resolved.format)) return false;
  // A file without a format is what its syntax makes it.
  if (to.kind !== 'commonjs' && (to.kind !== 'unread' || mayBeModule(graph.reader.peek(to.url) ?? 'export ')))
    return false;
  return graph.clausesOf(vertex, edge).some(({ values }) => values.some(({ name }) => name !== 'default'));
}

function* read(graph: Graph, host: GraphHost, vertex: Vertex): Task<void> {
  const loaded = yield* host.load(vertex.resolved);
  vertex.edits = loaded.edits;
  yield* graph.describe(vertex, loaded);
  yield* link(graph, host, vertex);
  const isFile = vertex.kind === 'module' && vertex.url.startsWith('file:');
  const served =
    isFile && vertex.edges.some((edge) => mayImplySpec(graph, vertex, edge)) && (yield* host.serveImplied(vertex));
  if (served) {
    vertex.edits = [...(vertex.edits ?? []), served.edits];
    yield* graph.describe(vertex, { format: 'module', source: served.source });
    yield* link(graph, host, vertex);
  }
  // A source or a deferred import does not run in its turn.
  if (loaded.isUnforeseeable || vertex.edges.some(({ entries }) => entries.some(({ phase }) => phase)))
    vertex.kind = 'opaque';
}

/**
 * The files that are linked for the first time, the root first. A left-out file that waits for one of them is among
 * them too, with all that it imports.
 */
export function* walkGraph(graph: Graph, host: GraphHost, history: History, root: Vertex): Task<Set<Vertex>> {
  const walked = new Set([root]);
  for (const vertex of walked) {
    try {
      if (vertex.kind === 'unread') yield* read(graph, host, vertex);
    } catch (error) {
      // The root's fault is the import's. Any other comes again when Node loads that file.
      if (vertex === root) throw error;
      vertex.kind = 'opaque';
    }
    if (vertex.kind !== 'module') vertex.edges = [];
    for (const { to } of vertex.edges) if (to && to.fate !== 'loaded') walked.add(to);
    for (const url of history.waitingFor(vertex.url)) walked.add(graph.vertexAt({ url }));
  }
  return walked;
}
