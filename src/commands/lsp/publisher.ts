// Decides when to check, and sends the diagnostics. An edited file is served at once, and the rest when typing pauses.
import { basename } from 'node:path';
import { DiagnosticSeverity, type Connection, type Diagnostic, type Range } from 'vscode-languageserver/node';
import { missingDeclarations, updateDeclarations } from '../editor/declaring.js';
import type { OpenProject } from '../editor/open-project.js';
import type { Problem } from '../editor/problems.js';
import type { Workspace } from '../editor/workspace.js';
import type { Span } from '../places.js';
import { finish, type Steps } from '../steps.js';
import type { Documents } from './documents.js';

const PAUSE_MS = 200;

export function diagnosticOf(problem: Problem, rangeOf: (span: Span) => Range): Diagnostic {
  const severity = problem.severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning;
  return { range: rangeOf(problem), severity, code: problem.code, source: 'importspec', message: problem.message };
}

export class Publisher {
  /** Hears of the open projects once a check of the whole has read their files, before their declarations are updated. */
  onChecked: (projects: OpenProject[]) => void = () => {};
  readonly #connection: Connection;
  readonly #workspace: Workspace;
  readonly #documents: Documents;
  /** By the URL of each file that has diagnostics: its URI, and those as JSON. */
  readonly #published = new Map<string, { uri: string; json: string }>();
  readonly #edited = new Set<string>();
  /** The declaration files that the user has been asked about. */
  readonly #offered = new Set<string>();
  #soon: NodeJS.Immediate | undefined;
  #afterPause: NodeJS.Timeout | undefined;
  #nextStep: NodeJS.Immediate | undefined;

  constructor(connection: Connection, workspace: Workspace, documents: Documents) {
    this.#connection = connection;
    this.#workspace = workspace;
    this.#documents = documents;
  }

  /** No state of a project may end the server, so a fault of its own is logged, and the work gives nothing. */
  guarded<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.#connection.console.error(String((error as Error).stack));
      return undefined;
    }
  }

  /** `isAwaited` sends even what has been sent before, since the editor has a new version of the file. */
  #publish(url: string, problems: readonly Problem[], isAwaited: boolean): void {
    const rangeOf = problems.length > 0 ? this.#documents.rangesIn(url) : undefined;
    const all = rangeOf ? problems.map((problem) => diagnosticOf(problem, rangeOf)) : [];
    // Two projects may share a file.
    const diagnostics = [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
    const json = JSON.stringify(diagnostics);
    const before = this.#published.get(url);
    if (!isAwaited && json === (before?.json ?? '[]')) return;
    const uri = this.#documents.uriOf(url);
    if (before && before.uri !== uri) void this.#connection.sendDiagnostics({ uri: before.uri, diagnostics: [] });
    if (diagnostics.length > 0) this.#published.set(url, { uri, json });
    else this.#published.delete(url);
    void this.#connection.sendDiagnostics({ uri, version: this.#documents.open.get(url)?.version, diagnostics });
  }

  /** The problems of all open projects, by their files. */
  allProblems(): Map<string, Problem[]> {
    const all = new Map<string, Problem[]>();
    for (const [project, opened] of this.#workspace.openFiles()) {
      for (const [url, problems] of this.guarded(() => project.allProblems(opened)) ?? []) {
        all.set(url, [...(all.get(url) ?? []), ...problems]);
      }
    }
    return all;
  }

  #publishAll(awaited: ReadonlySet<string> = new Set()): void {
    const all = this.allProblems();
    for (const url of new Set([...awaited, ...all.keys(), ...this.#published.keys()])) {
      this.#publish(url, all.get(url) ?? [], awaited.has(url));
    }
  }

  #serveEdited(): void {
    const needingAll = new Set<string>();
    for (const url of this.#edited) {
      const problems = this.guarded(() => this.#workspace.projectOf(url).quickProblems(url));
      if (problems) this.#publish(url, problems, true);
      else needingAll.add(url);
    }
    this.#edited.clear();
    if (needingAll.size > 0) this.#publishAll(needingAll);
  }

  createDeclarations(url: string): void {
    this.guarded(() => {
      this.allProblems();
      finish(updateDeclarations(this.#workspace.projectOf(url), this.#workspace.system, true));
      this.#publishAll();
    });
    // A check that is under way has seen the project without the new file.
    this.schedule();
  }

  async #offerDeclarations(project: OpenProject, url: string): Promise<void> {
    const out = this.guarded(() => missingDeclarations(project));
    if (out === undefined || this.#offered.has(out)) return;
    this.#offered.add(out);
    const question = `TypeScript needs ${basename(out)} to know the types of specs. importspec can make it, and keep it current.`;
    // An editor that cannot ask answers with an error, and still has the code action.
    const answer = await this.#connection.window
      .showInformationMessage(question, { title: 'Create it' })
      .catch(() => undefined);
    if (answer) this.createDeclarations(url);
  }

  /** Takes one step, and tells whether more are left. A fault ends the work. */
  #advance(steps: Steps): boolean {
    return this.guarded(() => steps.next())?.done === false;
  }

  *#checkInSteps(): Steps {
    this.#publishAll();
    const projects = this.#workspace.openFiles();
    this.onChecked([...projects.keys()]);
    for (const [project, [url = '']] of projects) {
      if (!project.mayNeedDeclaring) continue;
      const steps = updateDeclarations(project, this.#workspace.system);
      while (this.#advance(steps)) yield;
      void this.#offerDeclarations(project, url);
    }
    this.#publishAll();
  }

  checkAll(): void {
    clearImmediate(this.#nextStep);
    finish(this.#checkInSteps());
  }

  /** Declaring reads the whole project, so it takes one step in each turn of the event loop, and no message waits for it. */
  #stepInBackground(steps: Steps): void {
    if (this.#advance(steps)) this.#nextStep = setImmediate(() => this.#stepInBackground(steps));
  }

  /** Call it after any change, with the file if it is one that the user has edited or opened. */
  schedule(edited?: string): void {
    if (edited !== undefined) {
      this.#edited.add(edited);
      clearImmediate(this.#soon);
      this.#soon = setImmediate(() => this.guarded(() => this.#serveEdited()));
    }
    // A check that is under way is of an earlier state, so it is given up.
    clearImmediate(this.#nextStep);
    clearTimeout(this.#afterPause);
    this.#afterPause = setTimeout(() => this.#stepInBackground(this.#checkInSteps()), PAUSE_MS);
  }
}
