// Plans one static graph for `importspec/auto`, in time and space that grow in line with it. The phases are: walk the
// graph, take what the imports need, keep what has to run, connect the modules, and check their order against Node's.
import { literal } from '../base/quoting.js';
import type { Task } from '../base/task.js';
import { isInstalled } from '../base/urls.js';
import type { Gist, GraphHost, History, PlannedFile, Resolved, Route, StartPlan } from '../model/index.js';
import { catchUp, inOrderOfRank } from './catch-up.js';
import { Choice, NOT_CLEARED, WHOLE_FILE } from './choice.js';
import { Examiner } from './examiner.js';
import { Graph } from './graph.js';
import { keepWhatHasToRun, type Planning } from './keeping.js';
import { keepsOrder, nodesOrder, type Link, type Wired } from './order.js';
import { gistOf } from './review.js';
import { targetsOf, type Vertex } from './vertex.js';
import { walkGraph } from './walk.js';
import { connect } from './wiring.js';

export interface StartRequest {
  root: Resolved;
  history: History;
  /** False for a root that has to stay as it is written. */
  mayEditRoot: boolean;
}

export interface PlannedStart {
  plan: StartPlan;
  /** By URL, what the plan has taken from each of the project's own files that it does not edit. */
  gists: Map<string, Gist>;
}

/** Lists the modules as the loader will serve them, from the root on. */
class FileList {
  readonly #host: GraphHost;
  readonly #root: Vertex;
  readonly #modules: ReadonlyMap<Vertex, Wired>;
  readonly #files = new Map<Vertex | Wired, PlannedFile>();
  /** The files whose imports have yet to be listed. */
  readonly #pending: Array<{ wired: Wired; file: PlannedFile }> = [];

  constructor(host: GraphHost, root: Vertex, modules: ReadonlyMap<Vertex, Wired>) {
    this.#host = host;
    this.#root = root;
    this.#modules = modules;
  }

  #fileFor(vertex: Vertex): PlannedFile {
    const known = this.#files.get(vertex);
    if (known) return known;
    const file: PlannedFile = { url: vertex.url, format: vertex.resolved.format };
    this.#files.set(vertex, file);
    const wired = this.#modules.get(vertex);
    if (wired && !wired.statements && vertex.kind === 'module') {
      file.edits = wired.edits?.length ? [...(vertex.edits ?? []), { edits: wired.edits, tail: '' }] : vertex.edits;
      if (vertex.url.startsWith('importspec:')) file.source = vertex.source;
      this.#pending.push({ wired, file });
    }
    return file;
  }

  #generatedFor(wired: Wired): PlannedFile {
    const known = this.#files.get(wired);
    if (known) return known;
    const standsFor = wired.vertex?.url;
    const url = this.#host.nameCopy(standsFor ?? this.#root.url, this.#files.size);
    const file = { url, format: 'module', source: `${wired.statements?.join('\n')}\nexport {};\n`, standsFor };
    this.#files.set(wired, file);
    this.#pending.push({ wired, file });
    return file;
  }

  #routeFor({ edge, to, via = this.#modules.get(to) }: Link): Route[] {
    const { specifier } = edge;
    if (via?.statements) return [{ specifier, target: this.#fileFor(to), copy: this.#generatedFor(via) }];
    // Node answers for built-ins, and for all that is imported with a type.
    if (to.kind === 'data' || edge.attributes['type'] !== undefined) return [];
    return [{ specifier, target: this.#fileFor(to), copy: undefined }];
  }

  list(): PlannedFile[] {
    this.#fileFor(this.#root);
    for (const { wired, file } of this.#pending) {
      file.routes = wired.links.flatMap((link) => this.#routeFor(link));
      if (!wired.tail) continue;
      const { url } = this.#generatedFor(wired.tail);
      const tail = `\n;import ${literal(this.#host.nameModule({ url, format: 'module' }, file.url))};\n`;
      if (file.source === undefined) file.edits = [...(file.edits ?? []), { edits: [], tail }];
      else file.source += tail;
    }
    return [...this.#files.values()];
  }
}

/** Tells the host of each import of a barrel, and why the barrel runs whole if it does. */
function report({ graph, host, choice }: Planning): void {
  for (const [{ url }, reason] of choice.reasons) {
    if (reason !== NOT_CLEARED) host.debug?.(`${url} runs although nothing needs it: ${reason}`);
  }
  for (const importer of choice.whole) {
    for (const { to } of importer.edges) {
      const module = to && to.fate !== 'loaded' ? graph.exportsOf(to) : undefined;
      if (!to || !module || module.forwards.size + module.stars.length === 0) continue;
      host.onBarrel?.(module, importer.url, choice.copies.has(to) ? undefined : choice.whyWhole(to));
    }
  }
}

/** Node refuses an attribute other than `type` when it first loads a file, unless a hook takes it away. */
function hasUnknownAttribute({ edges }: Vertex): boolean {
  return edges.some(({ entries }) => entries.some(({ attributes }) => attributes?.some(([key]) => key !== 'type')));
}

/** Connects the modules in Node's order. Where that cannot be done, nothing is left out. */
function wire(planning: Planning, root: Vertex, mayEditRoot: boolean): Map<Vertex, Wired> {
  const { graph, host, history, choice, fresh } = planning;
  const wiring = { graph, choice, name: (vertex: Vertex) => host.nameModule(vertex.resolved, root.url) };
  const attempt = (isThorough: boolean): Map<Vertex, Wired> => {
    const modules = connect(wiring, root, isThorough);
    catchUp({ ...wiring, history, modules, root, mayEditRoot });
    return modules;
  };
  for (const isThorough of [true, false]) {
    const modules = attempt(isThorough);
    if (keepsOrder(root, modules, choice.whole)) return modules;
  }
  for (const vertex of fresh) choice.keep(vertex, "Node's order could not be kept");
  keepWhatHasToRun(planning);
  return attempt(false);
}

function gistsOf(
  { examiner, fresh }: Planning,
  late: readonly Vertex[],
  files: readonly PlannedFile[],
): Map<string, Gist> {
  const edited = new Set(files.filter(({ edits }) => edits?.length).map(({ url }) => url));
  const gists = new Map<string, Gist>();
  for (const vertex of [...fresh, ...late]) {
    const { url, kind } = vertex;
    if (kind !== 'module' || !url.startsWith('file:') || isInstalled(url) || edited.has(url)) continue;
    gists.set(url, gistOf(vertex, examiner.findings.get(vertex) ?? {}));
  }
  return gists;
}

const urlsOf = (vertices: Iterable<Vertex>): string[] => [...new Set(vertices)].map(({ url }) => url);

/** Undefined if a file that an earlier round of the graph has read is needed now, and has changed since. */
export function* planStart(graph: Graph, host: GraphHost, request: StartRequest): Task<PlannedStart | undefined> {
  const { history, mayEditRoot } = request;
  const root = graph.vertexAt(request.root);
  const fresh = yield* walkGraph(graph, host, history, root);
  const choice = new Choice(graph, host);
  const examiner = new Examiner(graph, host.remember);
  const planning = { graph, host, history, choice, examiner, fresh };

  choice.take(root, WHOLE_FILE);
  if ([...fresh].some(hasUnknownAttribute)) {
    for (const vertex of fresh) choice.keep(vertex, 'an import has an attribute that importspec does not know');
  }
  const hazards = keepWhatHasToRun(planning);
  choice.dropUselessCopies();
  const modules = wire(planning, root, mayEditRoot);
  if (host.onBarrel) report(planning);

  const late = inOrderOfRank(
    history,
    [...modules.keys()].filter(({ fate }) => fate === 'left out'),
  );
  const consulted = [...examiner.findings.values()].flatMap(({ verdict }) => verdict?.consulted ?? []);
  const used = [...late, ...[...new Set(consulted)].map((url) => graph.vertexAt({ url }))];
  const readEarlier = used.filter(({ walkedIn, source }) => source !== '' && (walkedIn ?? graph.round) !== graph.round);
  if (!readEarlier.every((vertex) => host.isUnchanged(vertex))) return undefined;

  const files = new FileList(host, root, modules).list();
  const isLeftOut = (vertex: Vertex): boolean => vertex.kind !== 'data' && !choice.whole.has(vertex);
  const imported = [
    ...[...fresh].flatMap(targetsOf),
    ...late.flatMap((vertex) => modules.get(vertex)?.links.map(({ to }) => to) ?? []),
  ];
  const plan = {
    files,
    leftOut: urlsOf(nodesOrder(root).order.filter(isLeftOut)).join('\n'),
    hazards: hazards.filter(({ leftOut }) => !choice.whole.has(graph.vertexAt({ url: leftOut }))),
    loaded: urlsOf(imported.filter(({ fate }) => fate === 'loaded')),
    late: urlsOf(late),
  };
  return { plan, gists: gistsOf(planning, late, files) };
}
