// The compiler as every plugin uses it. A session lasts as long as no file changes: one build, or one run of tests.
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ImportSpecError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { Compiler } from '../compiler/compiler.js';
import { compileStandalone, type CompiledAlone, type Fault } from '../compiler/standalone.js';
import type { GeneratedModule } from '../emit/module.js';
import { pathOf } from '../hosts/files.js';
import { Disk, toolHost } from '../hosts/tool-host.js';
import type { Tool } from '../hosts/tool.js';
import { findSpec, hasAliasedSpecs } from '../spec/alias.js';
import { menuMayHaveCode, SPEC_IN_SOURCE } from '../spec/detect.js';
import { applyEdits, type Applied } from './apply.js';
import { findMocked } from './mocks.js';

export { chainMaps, inlineMap } from './apply.js';
export { withOwnMap } from './own-map.js';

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
  readonly #disk: Disk;
  readonly #conditions: readonly string[];

  constructor(conditions: readonly string[]) {
    this.#conditions = conditions;
    this.#disk = new Disk(conditions);
  }

  *#compile(url: string, source: string, tool: Tool): Task<CompiledAlone> {
    const host = toolHost(tool, this.#disk, this.#mocked);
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
    const scope = this.#disk.packages.at(url);
    if (!SPEC_IN_SOURCE.test(source) && !menuMayHaveCode(source) && !hasAliasedSpecs(scope)) return undefined;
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
    const finder = { conditions: this.#conditions, packageAt: this.#disk.packages.at };
    if (!findSpec(specifier, importer, finder)) return undefined;
    const problem = `The plugin did not get to read the file with this spec as JavaScript or TypeScript. ${wayOut}`;
    return new ImportSpecError('UNSUPPORTED', problem, { specifier, importer: importerPath && importer });
  }
}
