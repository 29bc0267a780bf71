// Works out what `eject` changes in a file, and in a project. It prints and writes nothing.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getOrMake } from '../../base/collections.js';
import { ImportSpecError, quote } from '../../base/errors.js';
import { isInstalled } from '../../base/urls.js';
import { Queries } from '../../compiler/index.js';
import { readText } from '../../disk/files.js';
import { MOCK_OF_SPEC, hasSpec, type Edit, type Module } from '../../model/index.js';
import { findCalls, isErased, isTypeOnly, mentions } from '../../syntax/index.js';
import { mayHaveSpec } from '../../syntax/marks.js';
import { Effects } from '../check/effects.js';
import { readVertex, type Vertex } from '../check/graph.js';
import { workOf } from '../check/schedule.js';
import { Draft } from '../editing/draft.js';
import type { Edited } from '../editing/finish.js';
import { Findings, locationOf } from '../findings.js';
import type { Project } from '../project.js';
import { readSourceFile, type Import, type Reading, type SourceFile } from '../source-file.js';
import { shown } from '../terminal.js';
import { HEADER } from '../types/declarations.js';
import { rewriteCall } from './calls.js';
import { Importer, Names } from './importer.js';
import { importsOfMenuTypes, menuTypesFor, takingTypesFrom, withoutIncludes } from './menus.js';
import { StatementRewriter } from './statements.js';

export interface EjectedFile {
  edits: Edit[];
  /** The modules to write beside it. */
  created: Array<{ url: string; text: string }>;
}

export class Ejector {
  readonly #reading: Reading;
  readonly #hasNodeTypes: boolean;
  readonly #mayHaveEffects = new Map<string, boolean>();

  /** The specs that cannot be turned go to the findings of `reading`. */
  constructor(reading: Reading, { options, root }: Project) {
    // A package's `exports` may forbid the way past its barrel, so that is imported whole.
    const whyKeep = (url: string): string | undefined => (isInstalled(url) ? 'it is installed' : undefined);
    this.#reading = { ...reading, queries: new Queries({ ...reading.queries.host, whyKeep }) };
    this.#hasNodeTypes = options.types?.includes('node') ?? existsSync(join(root, 'node_modules/@types/node'));
  }

  /** A module of the project that imports nothing and only declares things need not be imported for its effects. */
  #hasEffects({ url, format }: Module): boolean {
    if (format === 'builtin' || format === 'json') return false;
    const quiet = { ...this.#reading, findings: new Findings() };
    const file = isInstalled(url) ? undefined : readSourceFile(url, quiet);
    if (!file || file.parsed.error || file.imports.some(({ how }) => how !== 'type')) return true;
    const vertex = readVertex(file, quiet);
    const effects = new Effects(new Map([[url, vertex]]));
    return workOf(vertex).some((statement) => effects.ofStatement(vertex, statement));
  }

  #rewrite(importer: Importer, use: Import, names: Names): Edit[] {
    const { statement, located } = use;
    if (statement) return new StatementRewriter(importer, use, statement, names).rewrite();
    return located ? [rewriteCall(importer, use, located)] : [];
  }

  #reportOtherCalls(file: SourceFile): void {
    for (const { kind, written, quote: offset } of mayHaveSpec(file.source)
      ? findCalls(file.parsed.program, file.source)
      : []) {
      if (written !== undefined && (kind !== 'mock' || !hasSpec(written))) continue;
      const problem =
        kind === 'mock' ? MOCK_OF_SPEC : 'The specifier is computed, and has a spec. Rewrite this import by hand.';
      this.#reading.findings.add(locationOf(file, offset), 'ERR_IMPORTSPEC_UNSUPPORTED', problem);
    }
  }

  /** The loader gives all importers one stand-in for a lazy function, but each helper has a wrapper of its own. */
  #warnOfWrappers({ file, plans }: Vertex, faulty: ReadonlySet<string>): void {
    for (const [use, ofUse] of plans) {
      const lazy = ofUse.flatMap(({ modules }) => modules).filter(({ bound }) => bound.lazy !== undefined);
      const passed = lazy.flatMap(({ bound }) => bound.bindings).find(({ passedOn }) => passedOn);
      if (!passed || faulty.has(use.written)) continue;
      const problem = `${quote(passed.as)} is passed on, and becomes a function of this file's own. It is not equal to the one that another file imports.`;
      this.#reading.findings.add(locationOf(file, use.offset), 'IMPORTSPEC_LAZY_STAND_IN', problem, 'warning');
    }
  }

  /** Without `only`, every spec of the file is turned. */
  eject(file: SourceFile, only?: Import): EjectedFile {
    const { findings, queries } = this.#reading;
    const uses = file.parsed.error ? [] : file.imports.filter((use) => use.located && (use === only || !only));
    if (!only && !file.parsed.error) this.#reportOtherCalls(file);
    if (uses.length === 0) return { edits: [], created: [] };

    const compiling = new Findings();
    const vertex: Vertex = readVertex(file, { ...this.#reading, findings: compiling });
    const errors = compiling.list().filter(({ severity }) => severity === 'error');
    for (const error of errors) findings.add(error, error.code, error.message);
    // Statements that share a specifier share its fault, which is reported at the first.
    const faulty = new Set(
      uses.filter((use) => use.how !== 'type' && !vertex.plans.has(use)).map(({ written }) => written),
    );
    const mayHaveEffects = (module: Module): boolean =>
      getOrMake(this.#mayHaveEffects, module.url, () => this.#hasEffects(module));

    // A spec that turns out to be impossible may have asked for helpers by then, so the file is done again without it.
    for (;;) {
      const importer = new Importer(vertex, queries, { hasNodeTypes: this.#hasNodeTypes, mayHaveEffects });
      const names = new Names((name) => file.source.includes(name) && mentions(file.parsed.program, name));
      let current: Import | undefined;
      try {
        for (current of uses.filter(({ written }) => !faulty.has(written))) {
          importer.edits.push(...this.#rewrite(importer, current, names));
        }
        const { lineBreak } = importer.style.layout;
        const created = [...importer.besides.values()].map((each) => ({
          url: each.url,
          text: each.lines().join(lineBreak) + lineBreak,
        }));
        this.#warnOfWrappers(vertex, faulty);
        return { edits: importer.edits, created };
      } catch (error) {
        const isOfSpec =
          error instanceof ImportSpecError || String((error as { code?: unknown }).code).startsWith('ERR_');
        if (!current || !isOfSpec || faulty.has(current.written)) throw error;
        findings.addThrown(locationOf(file, current.offset), error);
        faulty.add(current.written);
      }
    }
  }
}

/** What a file takes from importspec itself, other than the types of menus. */
function reportLibrary(file: SourceFile, findings: Findings, notes: string[]): void {
  const ofTypes = importsOfMenuTypes(file).map(({ source }) => source.start);
  for (const { written, offset } of file.imports) {
    if (written === 'importspec' && !ofTypes.includes(offset)) {
      const problem = "The file uses importspec's library, which has no plain form. Rewrite that by hand.";
      findings.add(locationOf(file, offset), 'ERR_IMPORTSPEC_UNSUPPORTED', problem);
    } else if (written.startsWith('importspec/')) {
      notes.push(`${shown(file.url)} names ${written}, which specs no longer need.`);
    }
  }
}

/** Specs may have been offered to the users of a published package, who still need its menus as they are. */
function isPublished({ host }: Queries, url: string): boolean {
  const manifest = host.packageAt(url)?.manifest as { private?: unknown; exports?: unknown } | undefined;
  return manifest?.exports !== undefined && manifest.private !== true;
}

/** The last edits, which would break a spec that is left. Returns them by their files. */
function tidyMenus(files: readonly SourceFile[], queries: Queries, { draft, notes }: Edited): Map<SourceFile, Edit[]> {
  const edits = new Map<SourceFile, Edit[]>();
  const typed: SourceFile[] = [];
  const mayHaveMenu = ({ source }: SourceFile): boolean =>
    source.includes('exportMenu') || source.includes('importspec');
  for (const file of files.filter((each) => !each.parsed.error && mayHaveMenu(each))) {
    const removal = isPublished(queries, file.url) ? { edits: [], isWhole: false } : withoutIncludes(file);
    edits.set(file, removal.edits);
    const isEmptied =
      removal.isWhole && file.parsed.program.body.filter((node) => !isErased(node) && !isTypeOnly(node)).length === 1;
    if (isEmptied) notes.push(`${shown(file.url)} was only a prelude, and can be deleted.`);
    if (!removal.isWhole && importsOfMenuTypes(file).length > 0) typed.push(file);
  }
  if (typed.length === 0) return edits;
  const { path, text } = menuTypesFor(typed, queries);
  draft.create(path, text);
  for (const file of typed) edits.get(file)?.push(...takingTypesFrom(file, path));
  return edits;
}

/** `isWhole` says that the files are all that the projects have. */
export function draftEjection(
  urls: readonly string[],
  projects: readonly [Project, ...Project[]],
  reading: Reading,
  isWhole: boolean,
): Edited {
  const { findings, queries } = reading;
  const result: Edited = { draft: new Draft(), findings, notes: [] };
  const ejector = new Ejector(reading, projects[0]);
  const files = urls.flatMap((url) => readSourceFile(url, reading) ?? []);
  const ejected = new Map(files.map((file) => [file, ejector.eject(file)]));
  for (const file of files) reportLibrary(file, findings, result.notes);

  // The order is such that the program works, with the loader, wherever a run is stopped.
  for (const { url, text } of [...ejected.values()].flatMap(({ created }) => created)) {
    result.draft.create(fileURLToPath(url), text);
  }
  const isDone = isWhole && findings.errors === 0;
  const last = isDone ? tidyMenus(files, queries, result) : new Map<SourceFile, Edit[]>();
  const isPrelude = (file: SourceFile): boolean => Boolean(last.get(file)?.length);
  for (const file of [...files.filter((each) => !isPrelude(each)), ...files.filter(isPrelude)]) {
    result.draft.edit(file, [...(ejected.get(file)?.edits ?? []), ...(last.get(file) ?? [])]);
  }
  if (!isDone) return { ...result, notes: [] };
  for (const path of new Set(
    projects.flatMap((project) => project.list((name) => /importspec-env[^/\\]*\.d\.[cm]?ts$/.test(name)).files),
  )) {
    if (!readText(path)?.startsWith(HEADER)) continue;
    result.draft.remove(path);
    if (existsSync(`${path}.map`)) result.draft.remove(`${path}.map`);
  }
  if (result.draft.size > 0) {
    result.notes.push('No spec is left. Take importspec out of your scripts, settings and dependencies.');
  }
  return result;
}
