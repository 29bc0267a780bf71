// Reads every file that Node would link below a root.
import type { Task } from '../base/task.js';
import type { GraphHost, History } from '../model/index.js';
import { mayBeModule } from '../syntax/marks.js';
import { Graph } from './graph.js';
import type { Edge, Vertex } from './vertex.js';

function* link(graph: Graph, host: GraphHost, vertex: Vertex): Task<void> {
  for (const edge of vertex.edges) {
    try {
      const resolved = yield* host.resolve(edge.specifier, vertex.url, edge.attributes);
      edge.to = graph.vertexAt(resolved, resolved.importAttributes ?? edge.attributes);
    } catch {
      // A resolver or a hook has refused the import. The file is then kept, so that Node reports the fault.
    }
  }
}

function mayBeCommonJS(graph: Graph, { url, resolved, kind }: Vertex): boolean {
  if (kind !== 'unread' || resolved.format) return kind === 'commonjs';
  // A file without a format is what its syntax makes it.
  const source = graph.reader.peek(url);
  return source !== undefined && !mayBeModule(source);
}

/** Whether an edge is an `import defer`, or takes a name from what may be CommonJS. */
function mayImplySpec(graph: Graph, vertex: Vertex, edge: Edge): boolean {
  if (edge.entries.some(({ phase }) => phase === 'defer')) return true;
  if (!edge.to || !mayBeCommonJS(graph, edge.to)) return false;
  return graph.clausesOf(vertex, edge).some(({ values }) => values.some(({ name }) => name !== 'default'));
}

function* read(graph: Graph, host: GraphHost, vertex: Vertex): Task<void> {
  const loaded = yield* host.load(vertex.resolved, vertex.attributes);
  vertex.edits = loaded.edits;
  yield* graph.describe(vertex, loaded);
  yield* link(graph, host, vertex);
  const isFile = vertex.kind === 'module' && vertex.url.startsWith('file:');
  const mayNeedServing = isFile && vertex.edges.some((edge) => mayImplySpec(graph, vertex, edge));
  const served = mayNeedServing ? yield* host.serveImplied(vertex) : undefined;
  if (served && host.refusesImplied) {
    vertex.kind = 'opaque';
  } else if (served) {
    vertex.edits = [...(vertex.edits ?? []), served.edits];
    yield* graph.describe(vertex, { format: 'module', source: served.source });
    yield* link(graph, host, vertex);
  }
  // A source import or a deferred one does not run in its turn.
  const hasPhase = vertex.edges.some(({ entries }) => entries.some(({ phase }) => phase));
  if (loaded.isUnforeseeable || hasPhase) vertex.kind = 'opaque';
}

/**
 * Returns the root, and then the files below it that are new to the program. The files that earlier plans have left
 * out are read too, with those that wait for them, unless an earlier round has read them.
 */
export function* walkGraph(graph: Graph, host: GraphHost, history: History, root: Vertex): Task<Set<Vertex>> {
  const reached = new Set([root]);
  const fresh = new Set([root]);
  for (const vertex of reached) {
    if (vertex.walkedIn !== undefined && vertex !== root) {
      graph.relyOn(vertex.walkedIn);
      continue;
    }
    vertex.forget();
    try {
      if (vertex.kind === 'unread') yield* read(graph, host, vertex);
    } catch (error) {
      // The root's fault is the import's. Any other comes again when Node loads that file.
      if (vertex === root) throw error;
      vertex.kind = 'opaque';
    }
    vertex.walkedIn = graph.round;
    if (vertex.kind !== 'module') vertex.edges = [];
    if (vertex.fate === 'new') fresh.add(vertex);
    for (const { to } of vertex.edges) if (to && to.fate !== 'loaded') reached.add(to);
    for (const url of history.waitingFor(vertex.url)) reached.add(graph.vertexAt({ url }));
  }
  return fresh;
}
