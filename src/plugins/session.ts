// The compiler as every plugin uses it. A session lasts as long as no file changes: one build, or one run of tests.
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ImportSpecError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { Compiler, compileStandalone, type CompiledAlone, type Fault } from '../compiler/index.js';
import { pathOf } from '../disk/files.js';
import { applyEdits, type Applied } from '../hosts/apply.js';
import { diskQueries } from '../hosts/inspect.js';
import { toolHost, Workspace } from '../hosts/tool-host.js';
import type { Runner, Tool } from '../hosts/tool.js';
import { findSpec, hasAliasedSpecs, hasSpec, type GeneratedModule } from '../model/index.js';
import { includeEntries, specifiersIn, textOf } from '../syntax/index.js';
import { mayHaveSpec, menuMayHaveCode } from '../syntax/marks.js';
import { Auto } from './runners/auto.js';
import { Mocks } from './runners/mocks.js';

export { applyEdits, chainMaps, inlineMap } from '../hosts/apply.js';
export { mentionsIn } from '../syntax/index.js';
export { withOwnMap } from '../hosts/own-map.js';

export interface Transformed {
  /** Undefined when the file stays as it is, or has faults. */
  edited: Applied | undefined;
  generated: GeneratedModule[];
  faults: Fault[];
  /** The paths of the other files that the result came from. */
  dependencies: string[];
}

export class Session {
  #compiler = new Compiler();
  #mocks: Mocks | undefined;
  /** The mocks that the compiler's plans have taken into account. */
  #compilersMocks: Mocks | undefined;
  #auto: Auto | undefined;
  readonly #workspace: Workspace;
  readonly #conditions: readonly string[];

  constructor(conditions: readonly string[]) {
    this.#conditions = conditions;
    this.#workspace = new Workspace(conditions);
  }

  /** The search reads every file of the project, so it waits until a barrel is at stake. */
  *#findMocks(tool: Tool): Task<Mocks> {
    const tests = tool.tests ?? { paths: [], mocksAll: false };
    this.#mocks ??= yield* Mocks.find(tests, toolHost(tool, this.#workspace));
    return this.#mocks;
  }

  *#compile(url: string, source: string, tool: Tool): Task<CompiledAlone> {
    const held = this.#compilersMocks;
    const isHeld = (file: string): boolean => held !== undefined && (held.isMocked(file) || held.isSpiedOn(file));
    const compiled = yield* compileStandalone(this.#compiler, { url, source }, toolHost(tool, this.#workspace, isHeld));
    if (!tool.tests || held || !compiled.plans.some(({ barrel }) => barrel?.skipped)) return compiled;
    this.#compilersMocks = yield* this.#findMocks(tool);
    this.#compiler = new Compiler();
    return yield* this.#compile(url, source, tool);
  }

  /** The option `auto` of a test runner. */
  auto(tool: Tool, runner: () => Runner): Auto {
    this.#auto ??= new Auto(runner(), this.#workspace, () => this.#findMocks(tool));
    return this.#auto;
  }

  /** Undefined for a file without specs. */
  *#serveSpecs(url: string, source: string, tool: Tool): Task<CompiledAlone | undefined> {
    const scope = this.#workspace.disk.packageAt(url);
    if (!mayHaveSpec(source) && !menuMayHaveCode(source) && !hasAliasedSpecs(scope)) return undefined;
    const compiled = yield* this.#compile(url, source, tool);
    // The tool may know a syntax that the parser does not. If a spec is then left, it reaches the tool's resolver.
    return compiled.faults[0]?.error.name === 'SyntaxError' && compiled.dependencies.length === 0
      ? undefined
      : compiled;
  }

  /** With a `runner`, the source is compiled already, and the edits of `auto` are made too. */
  *transform(path: string, source: string, tool: Tool, runner?: () => Runner): Task<Transformed | undefined> {
    const url = pathToFileURL(path).href;
    const served = yield* this.#serveSpecs(url, source, tool);
    const urls = new Set(served?.dependencies);
    const auto = runner && this.auto(tool, runner);
    const barrels = auto && (yield* auto.barrelsOf({ url, source }, urls));
    if (!served && !barrels?.size && urls.size === 0) return undefined;
    const detours = auto && barrels ? yield* auto.editsFor({ url, source }, barrels) : [];

    const { tail = '', generated = [], faults = [] } = served ?? {};
    const edits = [...(served?.edits ?? []), ...detours];
    const scope = this.#workspace.disk.packageAt(url);
    if (scope) urls.add(`${scope.folder}package.json`);
    const isEdited = faults.length === 0 && (edits.length > 0 || tail !== '');
    return {
      edited: isEdited ? applyEdits(source, edits, tail) : undefined,
      generated,
      faults,
      dependencies: [...urls].flatMap((each) => pathOf(each) ?? []).filter(existsSync),
    };
  }

  /** The error for a specifier that has reached a tool's resolver with its spec, which the tool would ignore. */
  unserved(specifier: string, importerPath: string | undefined, wayOut: string): ImportSpecError | undefined {
    const importer = pathToFileURL(importerPath || 'entry').href;
    const finder = { conditions: this.#conditions, packageAt: this.#workspace.disk.packageAt };
    if (!findSpec(specifier, importer, finder)) return undefined;
    const problem = `The plugin did not get to read the file with this spec as JavaScript or TypeScript. ${wayOut}`;
    return new ImportSpecError('UNSUPPORTED', problem, { specifier, importer: importerPath && importer });
  }
}

/** The modules that a file names by a spec, and those that its menu includes. */
export function targetsIn(path: string, source: string): string[] {
  const { program } = diskQueries().parse({ url: pathToFileURL(path).href, source });
  const specs = specifiersIn(program, source).filter(hasSpec);
  const includes = source.includes('exportMenu') ? includeEntries(program).map((node) => textOf(node) ?? '') : [];
  return [...specs, ...includes].map((specifier) => specifier.replace(/\?.*/s, ''));
}
