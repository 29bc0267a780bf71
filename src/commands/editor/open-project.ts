// One project that has a file open in the editor. It keeps what is known of each file, and a change redoes only the
// files that depend on it.
import { dirname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { append } from '../../base/collections.js';
import type { FileSystem } from '../../disk/files.js';
import type { Dependencies } from '../../model/index.js';
import { reportStrayNames } from '../check/bare-names.js';
import type { Change } from '../check/changes.js';
import { mattering } from '../check/cycles.js';
import { findFaults } from '../check/faults.js';
import type { Graph } from '../check/graph.js';
import { cureIn, Findings, type Finding } from '../findings.js';
import { readProgram, startReading, urlOf } from '../program.js';
import type { Project } from '../project.js';
import type { Reading, SourceFile } from '../source-file.js';
import { Examiner, resolutionsOf, type Examined } from './examine.js';
import { problemsOf, type Problem } from './problems.js';
import { RenamedExports } from './renamed-exports.js';
import { sitesOf } from './sites.js';

/** `known` has the answers so far, since many files share one set. */
function dependsOn(dependencies: Dependencies, url: string, known: Map<Dependencies, boolean>): boolean {
  let depends = known.get(dependencies);
  if (depends !== undefined) return depends;
  depends = dependencies.has(url);
  known.set(dependencies, depends);
  for (const each of dependencies) depends ||= typeof each !== 'string' && dependsOn(each, url, known);
  known.set(dependencies, depends);
  return depends;
}

/** Each advised change is safe only after those before it, so a fix has to bring those along. */
function withEarlierChanges(finding: Finding, changes: readonly Change[]): Finding {
  const last = changes.findLastIndex(({ steps }) =>
    finding.cure?.some(({ edit }) => steps.some((step) => step === edit)),
  );
  const needed = last === -1 && finding.cure ? changes : changes.slice(0, last + 1);
  return { ...finding, cure: needed.flatMap(({ vertex, steps }) => cureIn(vertex.file, steps)) };
}

const edgesOf = (examined: Examined | undefined): string | undefined =>
  examined?.vertex.edges.map(({ to, eager }) => `${to} ${eager}`).join();

export class OpenProject {
  /** The one that the configuration describes, and those that it refers to. */
  readonly projects: readonly [Project, ...Project[]];
  /** True while a change may have made the declarations out of date. */
  mayNeedDeclaring = true;
  /** The folders that hold the project's files. */
  folders: string[] = [];
  readonly #system: FileSystem;
  readonly #examined = new Map<string, Examined>();
  /** The files that have to be examined again, and those among them whose own text has changed. */
  readonly #stale = new Set<string>();
  readonly #edited = new Set<string>();
  readonly #renamed = new RenamedExports();
  /** The files that have been examined since the project was last checked as a whole. */
  readonly #unsettled = new Set<string>();
  /** The files that lead to a cycle. An edit to any other changes no fault of a cycle. */
  #nearCycles: ReadonlySet<string> = new Set();
  #ofCycles: Finding[] = [];
  #ofDeclarations = new Map<string, Problem[]>();
  #ofWhole = new Map<string, Problem[]>();
  #listed: string[] | undefined;
  #examiner: Examiner | undefined;

  constructor(projects: readonly [Project, ...Project[]], system: FileSystem) {
    this.projects = projects;
    this.#system = system;
  }

  #currentExaminer(): Examiner {
    const options = { declarations: true, system: this.#system, mayProbe: false };
    this.#examiner ??= new Examiner(startReading(this.projects[0], new Findings(), options), this.#renamed.successor);
    return this.#examiner;
  }

  /** It holds until the next change. */
  get reading(): Reading {
    return this.#currentExaminer().reading;
  }

  knows(url: string): boolean {
    return this.#examined.has(url);
  }

  /** Call it when the text of a file has changed, in the editor or on disk. */
  noteEdit(url: string): void {
    this.#examiner = undefined;
    const known = new Map<Dependencies, boolean>();
    for (const [importer, { dependencies, vertex }] of this.#examined) {
      if (importer === url) {
        this.#stale.add(url);
        this.#edited.add(url);
      } else if (dependsOn(dependencies, url, known)) {
        this.#stale.add(importer);
        this.mayNeedDeclaring ||= vertex.file.imports.some(({ located }) => located);
      }
    }
  }

  /** Call it when files or folders have come or gone. */
  noteNewLayout(): void {
    this.#examiner = undefined;
    this.#listed = undefined;
    this.mayNeedDeclaring = true;
    const { queries, disk } = this.reading;
    const affected = [...this.#examined].filter(
      ([url, { vertex, resolutions, problems }]) =>
        problems.length > 0 || !disk.entry(url) || resolutions !== resolutionsOf(vertex.file, queries),
    );
    for (const [url] of affected) this.noteEdit(url);
  }

  examined(url: string): Examined | undefined {
    const before = this.#examined.get(url);
    if (before && !this.#stale.delete(url)) return before;
    const now = this.#currentExaminer().examine(url);
    if (now) this.#examined.set(url, now);
    else this.#examined.delete(url);
    if (before && now) this.#renamed.compare(before.vertex.file, now.vertex.file);
    this.mayNeedDeclaring ||= before?.gist !== now?.gist || this.#ofDeclarations.has(url);
    this.#unsettled.add(url);
    return now;
  }

  /** The problems of a file that has just been edited. Undefined where the whole project has to be checked for them. */
  quickProblems(url: string): Problem[] | undefined {
    const before = edgesOf(this.#examined.get(url));
    const now = this.examined(url);
    const isEnough = before === edgesOf(now) && !this.#ofWhole.has(url) && !this.#ofDeclarations.has(url);
    return isEnough ? now?.problems : undefined;
  }

  #readGraph(opened: readonly string[]): Graph {
    if (!this.#listed) {
      const listings = this.projects.map((project) => project.list());
      this.#listed = listings.flatMap(({ files }) => files).map(urlOf);
      this.folders = listings.flatMap(({ folders }) => folders);
    }
    // The edited files come first, since their importers may need to know which exports have been renamed.
    for (const url of this.#edited) if (this.#examined.has(url)) this.examined(url);
    this.#edited.clear();
    const graph: Graph = new Map();
    const visit = ({ url }: SourceFile): string[] => {
      const vertex = this.examined(url)?.vertex;
      if (vertex) graph.set(url, vertex);
      return vertex?.edges.map(({ to }) => to) ?? [];
    };
    const quiet = { ...this.reading, findings: new Findings() };
    readProgram([...this.#listed, ...opened], quiet, visit, (url) => this.examined(url)?.vertex.file);
    for (const url of this.#examined.keys()) if (!graph.has(url)) this.#examined.delete(url);
    return graph;
  }

  #findCycleFaults(graph: Graph): Finding[] {
    const { matters } = mattering(graph);
    const isAffected = [...this.#unsettled].some((url) => matters.has(url) || this.#nearCycles.has(url));
    this.#nearCycles = matters;
    if (!isAffected && this.#ofCycles.length === 0) return [];
    const findings = new Findings();
    const { changes } = findFaults(graph, undefined, { ...this.reading, findings });
    return findings.list().map((finding) => withEarlierChanges(finding, changes));
  }

  #placed(findings: readonly Finding[]): Map<string, Problem[]> {
    const problems = new Map<string, Problem[]>();
    for (const finding of findings) {
      const url = pathToFileURL(resolve(finding.file)).href;
      const file = this.#examined.get(url)?.vertex.file;
      const found = file && sitesOf(file, this.reading.queries);
      for (const problem of found ? problemsOf(finding, found, this.#renamed.successor) : []) {
        append(problems, url, problem);
      }
    }
    return problems;
  }

  /** Sets the findings that only `types` makes, such as two targets under one specifier. */
  setDeclarationFindings(findings: readonly Finding[]): void {
    this.#ofDeclarations = this.#placed(findings);
  }

  /** Checks the project as a whole, and gives the problems of each file that has any. `opened` need not be its files. */
  allProblems(opened: readonly string[]): Map<string, Problem[]> {
    const graph = this.#readGraph(opened);
    if (this.#unsettled.size > 0) {
      this.#ofCycles = this.#findCycleFaults(graph);
      const stray = new Findings();
      reportStrayNames(graph, stray);
      this.#ofWhole = this.#placed([...this.#ofCycles, ...stray.list()]);
      // The places of these have moved, and the next declaring finds them again.
      for (const url of this.#unsettled) this.#ofDeclarations.delete(url);
      this.#unsettled.clear();
    }
    const all = [...this.#examined].map(([url, { problems }]): [string, Problem[]] => [
      url,
      [...problems, ...(this.#ofWhole.get(url) ?? []), ...(this.#ofDeclarations.get(url) ?? [])],
    ]);
    return new Map(all.filter(([, problems]) => problems.length > 0));
  }

  /** Its own folders, and those of the files that it imports from elsewhere. */
  watchedFolders(): string[] {
    return [...this.folders, ...[...this.#examined.keys()].map((url) => dirname(fileURLToPath(url)))];
  }

  /** The files that have a spec. */
  importersOfSpecs(): string[] {
    return [...this.#examined]
      .filter(([, { vertex }]) => vertex.file.imports.some(({ located }) => located))
      .map(([url]) => url);
  }
}
