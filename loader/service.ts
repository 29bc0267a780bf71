// What the hooks do once a module concerns them: each request goes to the compiler, with the chain as its host.
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ImportSpecError, locate, quote } from '../src/base/errors.js';
import { literal } from '../src/base/quoting.js';
import { wait, type Task } from '../src/base/task.js';
import {
  Compiler,
  parseSpec,
  reexportingWrapper,
  resolveEitherEnding,
  splitTarget,
  type Edited,
} from '../src/compiler/index.js';
import type { Dependencies, File, GeneratedModule } from '../src/model/edits.js';
import type { Host } from '../src/model/host.js';
import { findSpec, flatten, hasSpec, MOCK_OF_SPEC, NAMESPACE, UNKNOWABLE } from '../src/model/index.js';
import type { SpecImport } from '../src/model/plan.js';
import type { PlacedEdits } from '../src/model/start.js';
import { hostFactory, type HostFactory, type HostParts } from './chain-host.js';
import { asEvaluated } from './evaluated.js';
import { applyEdits, editsMayGrow, fileOf, placeEdits } from './in-place.js';
import { isCalledByMock } from './node/callers.js';
import { hasFlag } from './node/flags.js';
import { isExistingPath } from './require-guard.js';
import { Shortcuts, type LooksBehind } from './shortcuts.js';
import type { LoadContext, LoadResult, NextLoad, NextResolve, ResolveContext, ResolveResult } from './types.js';
import { fieldsOf, generatedURL, ownURLOf, parseGeneratedURL, resolveName, SCHEME } from './urls.js';

const STRIPPED =
  'A spec reached Node without passing importspec. Either a package has it in its "exports", where only "imports" ' +
  'may have one, or a loader that importspec cannot see runs ahead of it. Register that loader with --import.';

export type ServiceParts = Omit<HostParts, 'shortcuts'> & { looksBehind?: LooksBehind };

/** How to serve the imports that `auto` takes for specs. */
export interface Implied {
  /** Whether `import defer` is among them. */
  defers: boolean;
  /** Takes the place of a question to the chain of hooks. */
  resolve?: Host['resolve'];
}

export interface EditedFile {
  source: string;
  edits: PlacedEdits;
  dependencies: Dependencies;
  /** False if the edits came with a warning, or rest on what cannot be checked, and so have to be made in each run. */
  isRepeatable: boolean;
}

export class SpecService {
  readonly #compiler = new Compiler();
  readonly parts: HostParts & ServiceParts;
  #makeHost: HostFactory;
  /** Sources that were made with their importer. Each can be made again from its URL; this only saves the time. */
  readonly #made = new Map<string, string>();
  readonly #warned = new Set<string>();

  constructor(parts: ServiceParts) {
    this.parts = { ...parts, shortcuts: new Shortcuts(parts.disk, parts.looksBehind) };
    this.#makeHost = hostFactory(this.parts);
  }

  /** Drops what has been read and resolved. Call it after files or loaders have changed. */
  forget(): void {
    this.#compiler.forgetUnimported();
    this.parts.disk.forget();
    this.parts.shortcuts.forget();
    this.#makeHost = hostFactory(this.parts);
  }

  /** Serves a request that the library has made on an importer's behalf. */
  *resolveOnBehalf(url: string, context: ResolveContext, next: NextResolve): Task<ResolveResult> {
    const [, specifier = '', parentURL] = fieldsOf(url);
    return yield* this.resolveSpec(specifier, { ...context, parentURL }, next);
  }

  /** Resolves an `import()`, a `require()` or an `import.meta.resolve()` of a spec. Planning waits for the load. */
  *resolveSpec(specifier: string, context: ResolveContext, next: NextResolve): Task<ResolveResult> {
    const { parentURL: importer = pathToFileURL('./').href, conditions, importAttributes } = context;
    const required = importAttributes === undefined;
    const finder = { conditions, packageAt: this.parts.disk.packageAt };
    const located = findSpec(specifier, importer, finder);
    if (!located || (required && isExistingPath(specifier, importer))) {
      return yield* wait(next(specifier, { parentURL: importer }));
    }
    let request: SpecImport = { ...located, importer, attributes: { ...importAttributes }, wanted: NAMESPACE };
    let target: string;
    try {
      target = splitTarget(located, finder);
      if (isCalledByMock(importAttributes)) throw new ImportSpecError('UNSUPPORTED', MOCK_OF_SPEC);
      if (!required) request = asEvaluated(request, specifier, this.parts.setting.evaluated);
    } catch (error) {
      throw locate(error, { specifier: located.specifier, importer });
    }
    // `require` resolves from the requiring file, whatever parent it is told.
    if (required && located.base !== importer && target.startsWith('.')) {
      target = fileURLToPath(new URL(target, located.base));
    }
    // The URL holds the target's, so a spec follows a mock that comes or goes.
    const resolved = yield* resolveEitherEnding(target, (each) => next(each, { parentURL: located.base }));
    return resolveName(generatedURL({ ...request, resolved, role: required ? 'require' : 'import' })) as ResolveResult;
  }

  *loadGenerated(url: string, context: LoadContext, next: NextLoad): Task<LoadResult> {
    if (hasSpec(url)) throw new ImportSpecError('UNSUPPORTED', STRIPPED, { specifier: url });
    if (!url.startsWith(SCHEME)) return yield* this.#loadWrapper(url, context, next);
    const format = url.startsWith(`${SCHEME}require;`) ? 'commonjs' : 'module';
    const source = this.#made.get(url) ?? (yield* this.#withHost(context, next, (host) => this.#generate(url, host)));
    this.#made.delete(url);
    return { format, source, shortCircuit: true };
  }

  *#generate(url: string, host: Host): Task<string> {
    const request = parseGeneratedURL(url);
    const { generated } = yield* this.#compiler.generate(request, host);
    if (request.eager && !request.at && parseSpec(request.specifier)?.options.lazy) {
      host.warn(
        'IMPORTSPEC_LAZY_EAGER',
        `${quote(request.specifier)} is imported at once, as its importer has no file.`,
      );
    }
    const [own] = generated.splice(request.role === 'state' ? 0 : -1, 1);
    if (request.role !== 'state') this.#keep(generated);
    return (own as GeneratedModule).source;
  }

  #keep(generated: readonly GeneratedModule[]): void {
    for (const { specifier, source } of generated) this.#made.set(ownURLOf(specifier) ?? specifier, source);
  }

  *loadImporter(url: string, loaded: LoadResult, context: LoadContext, next: NextLoad): Task<LoadResult> {
    const file = fileOf(url, loaded);
    const { source } = yield* this.edit(file, context, next);
    return source === file.source ? loaded : { ...loaded, source };
  }

  /** Serves a file's specs, or with `implied` the imports that `auto` takes for specs. A syntax error is Node's to report. */
  *edit(file: File, context: LoadContext, next: NextLoad, implied?: Implied): Task<EditedFile> {
    const result: Omit<EditedFile, 'source'> = {
      edits: { edits: [], tail: '' },
      dependencies: new Set(),
      isRepeatable: true,
    };
    const source = yield* this.#withHost(context, next, (host) => this.#editWith(host, file, implied, result));
    return { ...result, source };
  }

  *#compile(host: Host, file: File, implied: Implied | undefined): Task<Edited | undefined> {
    if (implied) {
      if (implied.resolve) host.resolve = implied.resolve;
      return yield* this.#compiler.compileImplied(file, host, implied.defers && !hasFlag('--js-defer-import-eval'));
    }
    const compiled = yield* this.#compiler.compile(file, host);
    if (compiled?.faults[0]) throw compiled.faults[0].error;
    return compiled;
  }

  /** Returns the edited source, and fills in the rest of `result`. */
  *#editWith(host: Host, file: File, implied: Implied | undefined, result: Omit<EditedFile, 'source'>): Task<string> {
    const { warn } = host;
    host.warn = (code, message) => {
      result.isRepeatable = false;
      warn(code, message);
    };
    const compiled = yield* this.#compile(host, file, implied);
    if (!compiled) return file.source;
    this.#keep(compiled.generated);
    result.edits = placeEdits(file.source, compiled, editsMayGrow(this.parts.setting));
    result.dependencies = compiled.dependencies;
    result.isRepeatable &&= !this.parts.looksBehind || !flatten(compiled.dependencies).has(UNKNOWABLE);
    return applyEdits(file.source, result.edits);
  }

  *#loadWrapper(url: string, context: LoadContext, next: NextLoad): Task<LoadResult> {
    const { format } = context;
    const source = yield* this.#withHost(context, next, (host) =>
      reexportingWrapper(this.#compiler, host, { url, format }),
    );
    return source === '' ? yield* wait(next(url, context)) : { format: 'module', source, shortCircuit: true };
  }

  /** Runs work that gives the source of the module that is being loaded. */
  *#withHost(context: LoadContext, next: NextLoad, work: (host: Host) => Task<string>): Task<string> {
    const { format, importAttributes } = context;
    let warnings = '';
    const warn: Host['warn'] = (code, message) => {
      if (this.#warned.has(message)) return;
      this.#warned.add(message);
      if (this.parts.driver.inThread) return process.emitWarning(message, { code });
      // The program would not hear of a warning in the hooks thread, so the module that caused it brings it along.
      const statement = `process.emitWarning(${literal(message)}, ${literal({ code })})`;
      warnings += `\nimport ${literal(`data:text/javascript,${encodeURIComponent(statement)}`)};`;
    };
    try {
      return (yield* work(this.#makeHost(context, next, warn))) + warnings;
    } catch (error) {
      // The program may mend the files and try again.
      this.forget();
      throw error;
    } finally {
      // Reading other modules has overwritten these, and Node still looks at them.
      Object.assign(context, { format, importAttributes });
    }
  }
}
