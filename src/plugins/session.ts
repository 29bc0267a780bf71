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
import type { Tool } from '../hosts/tool.js';
import { findSpec, hasAliasedSpecs, hasSpec, type GeneratedModule } from '../model/index.js';
import { includeEntries, specifiersIn, textOf } from '../syntax/index.js';
import { mayHaveSpec, menuMayHaveCode } from '../syntax/marks.js';
import { findMocked } from './mocks.js';

export { chainMaps, inlineMap } from '../hosts/apply.js';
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
  #mocked: ReadonlySet<string> | undefined;
  readonly #workspace: Workspace;
  readonly #conditions: readonly string[];

  constructor(conditions: readonly string[]) {
    this.#conditions = conditions;
    this.#workspace = new Workspace(conditions);
  }

  *#compile(url: string, source: string, tool: Tool): Task<CompiledAlone> {
    const host = toolHost(tool, this.#workspace, this.#mocked);
    const knewMocks = tool.testsIn === undefined || this.#mocked !== undefined;
    const compiled = yield* compileStandalone(this.#compiler, { url, source }, host);
    if (knewMocks || !compiled.plans.some(({ barrel }) => barrel?.skipped)) return compiled;
    // The search reads every file of the project, so it waits until a barrel is at stake.
    this.#mocked ??= yield* findMocked(tool.testsIn ?? '', host);
    this.#compiler = new Compiler();
    return yield* this.#compile(url, source, tool);
  }

  *transform(path: string, source: string, tool: Tool): Task<Transformed | undefined> {
    const url = pathToFileURL(path).href;
    const scope = this.#workspace.disk.packageAt(url);
    if (!mayHaveSpec(source) && !menuMayHaveCode(source) && !hasAliasedSpecs(scope)) return undefined;
    const { edits, tail, generated, faults, dependencies } = yield* this.#compile(url, source, tool);
    // The tool may know a syntax that the parser does not. If a spec is then left, it reaches the tool's resolver.
    if (faults[0]?.error.name === 'SyntaxError' && dependencies.length === 0) return undefined;
    const urls = new Set([...dependencies, ...(scope ? [`${scope.folder}package.json`] : [])]);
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
