// Plans one static graph for `importspec/auto`, in time and space that grow in line with it.
import { literal } from '../base/quoting.js';
import type { Task } from '../base/task.js';
import type { GraphHost, History, PlannedFile, PlannedImport, Resolved, StartPlan } from '../model/index.js';
import { Choice } from './choose.js';
import { Graph, targetsOf, type Vertex } from './graph.js';
import { walkGraph } from './walk.js';
import { nodesOrder, Wiring, type Wired } from './wiring.js';

export interface StartRequest {
  root: Resolved;
  history: History;
  /** False for a root that has to stay as it is written. */
  mayEditRoot: boolean;
}

function listFiles(host: GraphHost, root: Vertex, { modules }: Wiring): PlannedFile[] {
  const files: PlannedFile[] = [];
  const indexes = new Map<Vertex | Wired, number>();
  const pending: Array<[Wired, PlannedFile]> = [];
  const indexOf = (item: Vertex | Wired): number => {
    if (indexes.has(item)) return indexes.get(item) as number;
    const index = files.length;
    indexes.set(item, index);
    if ('url' in item) {
      const file: PlannedFile = { url: item.url, format: item.resolved.format };
      const wired = modules.get(item);
      files.push(file);
      if (wired && !wired.statements && item.kind === 'module') {
        Object.assign(file, {
          edits: wired.edits?.length ? [...(item.edits ?? []), { edits: wired.edits, tail: '' }] : item.edits,
          source: item.url.startsWith('importspec:') ? item.source : undefined,
        });
        pending.push([wired, file]);
      }
    } else {
      const standsFor = item.vertex?.url;
      const file = {
        url: host.nameCopy(standsFor ?? root.url, index),
        format: 'module',
        source: `${item.statements?.join('\n')}\nexport {};\n`,
        ...(standsFor && { standsFor }),
      };
      files.push(file);
      pending.push([item, file]);
    }
    return index;
  };
  indexOf(root);
  for (const [{ imports, tail }, file] of pending) {
    file.imports = imports.flatMap(({ edge, to, via = modules.get(to) }): PlannedImport[] => {
      const isRouted = via?.statements !== undefined;
      // Node answers for all that has attributes, and for built-ins.
      if (!edge || (!isRouted && (to.kind === 'data' || edge.attributes['type'] !== undefined))) return [];
      return [isRouted ? [edge.specifier, indexOf(to), indexOf(via)] : [edge.specifier, indexOf(to)]];
    });
    if (!tail) continue;
    const { url } = files[indexOf(tail)] as PlannedFile;
    const text = `\n;import ${literal(host.nameModule({ url, format: 'module' }, file.url))};\n`;
    if (file.source === undefined) file.edits = [...(file.edits ?? []), { edits: [], tail: text }];
    else file.source += text;
  }
  return files;
}

/** Tells the host of each import of a barrel, and why the barrel runs whole if it does. */
function report(graph: Graph, host: GraphHost, choice: Choice): void {
  for (const [{ url }, reason] of choice.reasons)
    if (!reason.startsWith('no sideEffects')) host.debug?.(`${url} runs although nothing needs it: ${reason}`);
  for (const importer of choice.whole) {
    for (const edge of importer.edges) {
      const module = edge.to && graph.exportsOf(edge.to);
      if (!edge.to || edge.to.fate === 'loaded' || !module || module.forwards.size + module.stars.length === 0)
        continue;
      host.onBarrel?.(module, importer.url, choice.copies.has(edge.to) ? undefined : choice.whyWhole(edge.to));
    }
  }
}

export function* planStart(host: GraphHost, { root: resolved, history, mayEditRoot }: StartRequest): Task<StartPlan> {
  const graph = new Graph(host, history);
  const root = graph.vertexAt(resolved);
  const walked = yield* walkGraph(graph, host, history, root);
  const choice = new Choice(graph, host);
  choice.make(walked, history);
  const wiring = new Wiring(graph, choice, (vertex) => host.nameModule(vertex.resolved, root.url));
  const keepsOrder = [true, false].some((isThorough) => {
    wiring.connect(root, mayEditRoot, isThorough);
    return wiring.keepsOrder(root);
  });
  if (!keepsOrder) {
    choice.keepAll(walked, "Node's order could not be kept");
    wiring.connect(root, mayEditRoot, false);
  }
  if (host.onBarrel) report(graph, host, choice);
  const urlsOf = (vertices: Iterable<Vertex>): string[] => [...new Set(vertices)].map(({ url }) => url);
  const isLeftOut = (vertex: Vertex): boolean => vertex.kind !== 'data' && !choice.whole.has(vertex);
  return {
    files: listFiles(host, root, wiring),
    leftOut: urlsOf(nodesOrder(root).order.filter(isLeftOut)).join('\n'),
    hazards: choice.hazards,
    loaded: urlsOf([...walked].flatMap(targetsOf).filter(({ fate }) => fate === 'loaded')),
    late: urlsOf(
      [...walked].filter(({ fate }) => typeof fate === 'number').toSorted((a, b) => Number(a.fate) - Number(b.fate)),
    ),
  };
}
