// The one entry to the stages. A file and a host go in; its edits, its generated modules and what they depend on come out.
import { UnreadableTarget } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { emitModules, emitUnreadable } from '../emit/module.js';
import { Cache, type Context } from '../exports/context.js';
import { refresh, resolve } from '../exports/target.js';
import { serveImplied } from '../importer/implied.js';
import { findSpecStatements, rewriteImporter, type Rewritten, type SpecStatement } from '../importer/rewrite.js';
import { planSafely } from '../importer/serve.js';
import type { Dependencies, Edit, File, GeneratedModule, Host, Outline, Plan, SpecImport } from '../model/index.js';
import { locateIn, plan } from '../plan/plan.js';
import { targetOf } from '../plan/selection.js';
import { StarSpecs } from '../plan/star-specs.js';
import { isStatic, lex, readOutline, readSureOutline } from '../syntax/index.js';

export interface SourceFile extends File {
  /** A caller gives this if it has read the file already, and may know that some of its names are only types. */
  read?: { outline: Outline; statements: readonly SpecStatement[] };
}

export interface Edited extends Pick<Rewritten, 'tail'> {
  /** The edits are in the order of the source. With them and the `tail`, the file needs only its generated modules. */
  edits: Edit[];
  generated: GeneratedModule[];
  dependencies: Dependencies;
  /** Where each import and re-export is, for a host that has to move some. */
  statements: Array<{ start: number; end: number }>;
}

export type Compiled = Edited & Rewritten;

export interface Generated {
  /** The importer imports the last. */
  generated: GeneratedModule[];
  /** Or why there is none. The generated module then lets Node meet the target, and word the fault. */
  plan: Plan | UnreadableTarget;
  dependencies: Dependencies;
}

function rangesOf({ imports }: Outline): Edited['statements'] {
  return imports.filter(isStatic).map((entry) => ({ start: entry.importStart, end: entry.importEnd }));
}

export class Compiler {
  readonly #cache = new Cache();

  /** Starts a run through the stages. Only this folder calls it: others have `Queries`. */
  context<Given extends Host>(host: Given): Context<Given> {
    const context: Context<Given> = {
      host,
      cache: this.#cache,
      dependencies: new Set(),
      stars: new StarSpecs(() => context),
    };
    return context;
  }

  /** Serves the static specs of a file. Undefined for one that is not a well-formed ES module. */
  *compile(file: SourceFile, host: Host): Task<Compiled | undefined> {
    const { read } = file;
    const context = this.context(host);
    const outline = read?.outline ?? (yield* this.#outline(file, host));
    if (!outline?.esmSyntax) return undefined;
    const statements = read?.statements ?? findSpecStatements(context, file, outline);
    const rewritten = yield* rewriteImporter(context, file, outline, statements);
    return {
      ...rewritten,
      edits: rewritten.imports.flatMap(({ edits }) => edits).toSorted((a, b) => a.start - b.start),
      generated: rewritten.imports.flatMap(({ generated }) => generated),
      dependencies: context.dependencies,
      statements: rangesOf(outline),
    };
  }

  /** Serves the imports that `auto` takes for specs. With `defers`, `import defer` is among them. */
  *compileImplied(file: File, host: Host, defers: boolean): Task<Edited | undefined> {
    const context = this.context(host);
    const outline = yield* readSureOutline(host, file);
    if (!outline) return undefined;
    const served = yield* serveImplied(context, file, outline, defers);
    const edits = served.map(({ edit }) => edit);
    const generated = served.flatMap((each) => each.generated);
    return { edits, tail: '', generated, dependencies: context.dependencies, statements: rangesOf(outline) };
  }

  *#outline({ url, source }: File, host: Host): Task<Outline | undefined> {
    const known = this.#cache.modules.get(url);
    if (known?.outline && known.source === source) return known.outline;
    // Only the imports matter here, and but for JSX the lexer gets those right if it reads the file at all.
    return (/\.[jt]sx(?:$|\?)/.test(url) ? undefined : lex(source)) ?? (yield* readOutline(host, url, source));
  }

  /** Makes the module for one import: an `import()`, a `require()`, or a static one that `compile` has named. */
  *generate(given: SpecImport, host: Host): Task<Generated> {
    const context = this.context(host);
    const { dependencies } = context;
    const request = { ...given };
    try {
      request.resolved ??= yield* resolve(context, targetOf(context, request), request.base, request.attributes);
      yield* refresh(context, request.resolved, request.attributes);
      const file = (): File => ({ url: request.importer, source: '' });
      // `compile` has seen the uses of a static import, and put its verdict in the request.
      const [result] = request.at ? [yield* plan(context, request)] : yield* planSafely(context, request, file, []);
      return { generated: emitModules(host, result), plan: result, dependencies };
    } catch (thrown) {
      const error = locateIn(thrown, request);
      if (!(error instanceof UnreadableTarget) || request.required) throw error;
      return { generated: emitUnreadable(host, request, error), plan: error, dependencies };
    }
  }

  /** Drops the modules that a running program has not imported, since only those can still change for it. */
  forgetUnimported(): void {
    this.#cache.forget((module) => !module.imported);
  }
}
