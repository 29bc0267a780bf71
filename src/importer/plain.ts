// Serves the statements that have no spec, for a host that is asked to: barrels are skipped, CommonJS gives any name,
// and `import defer` is a lazy namespace. A statement that is left alone is always right.
import { moduleRequest } from '../base/quoting.js';
import type { Task } from '../base/task.js';
import { position } from '../base/text.js';
import { emitModules } from '../emit/module.js';
import { computeOnce } from '../exports/cache.js';
import { commonJSNames, resolve, targetAt } from '../exports/target.js';
import type { Binding } from '../model/bindings.js';
import type { Edit, File, GeneratedModule } from '../model/edits.js';
import { findSpec, NAMESPACE, UNKNOWABLE } from '../model/index.js';
import type { Module, Outline, StaticImport, Target } from '../model/module.js';
import type { SpecImport } from '../model/plan.js';
import type { Hop } from '../plan/barrel/routes.js';
import { declaresSideEffects } from '../plan/barrel/side-effects.js';
import { skipBarrel } from '../plan/barrel/skip.js';
import type { Context } from '../plan/context.js';
import { plan } from '../plan/plan.js';
import { isStatic, readStatement, wantedBy, type Clause, type Statement } from '../syntax/index.js';
import { generatedSource } from './direct.js';
import { replaceSpecifier, replaceStatement, takeFromEach, takeNames } from './edits.js';

/** What takes the place of one statement without a spec. */
export interface PlainEdit {
  edit: Edit;
  generated: GeneratedModule[];
  /** The edit is right as long as these lead where they did, and the barrels that it skips are what they were. */
  hops: Hop[];
  barrels: Module[];
}

type Served = Task<PlainEdit | undefined>;

export function* servePlainImports(
  context: Context,
  file: File,
  { imports }: Outline,
  defers: boolean,
): Task<PlainEdit[]> {
  const clauses = computeOnce(context, 'clauses', '', () => new Map<string, Clause>());
  const edits: PlainEdit[] = [];
  for (const entry of imports) {
    if (!isStatic(entry) || entry.typeOnly || findSpec(entry.specifier, file.url, context.host)) continue;
    const statement = (): Statement => readStatement(file.source, entry, clauses);
    if (entry.phase === 'defer' && defers) edits.push(yield* serveDeferred(context, file, statement()));
    if (entry.phase || entry.attributes || entry.type === 'reexport-star' || entry.specifier.startsWith('node:'))
      continue;
    try {
      const served = yield* serveNames(context, file, entry, statement);
      if (served) edits.push(served);
    } catch {
      // Whatever is wrong is Node's to report.
      context.dependencies.add(UNKNOWABLE);
    }
  }
  return edits;
}

function requestFor({ url, source }: File, statement: Statement, spec: string): SpecImport {
  const { written, attributes, quote } = statement;
  const specifier = `${written}${written.includes('?') ? '&' : '?'}${spec}`;
  const wanted = wantedBy([statement]);
  return { specifier, base: url, importer: url, attributes, wanted, at: position(source, quote), isImplied: true };
}

function* serveDeferred(context: Context, file: File, statement: Statement): Task<PlainEdit> {
  const resolved = yield* resolve(context, statement.written, file.url, statement.attributes);
  const request = { ...requestFor(file, statement, 'use&lazy'), wanted: NAMESPACE, resolved };
  const generated = emitModules(context.host, yield* plan(context, request));
  const names = [{ name: 'default', local: statement.namespace ?? '' }];
  const edit = replaceStatement(statement, takeNames('import', names, generatedSource(generated)));
  return { edit, generated, hops: [], barrels: [] };
}

function* serveNames(context: Context, file: File, entry: StaticImport, read: () => Statement): Served {
  const { host } = context;
  const resolved = yield* resolve(context, entry.specifier, file.url, {});
  if (!resolved.url.startsWith('file:')) return undefined;
  context.dependencies.add(resolved.url);
  // The target need not be read to know that it cannot be skipped, unless someone wants the reason.
  if (resolved.format === 'module' && !host.onBarrel && !declaresSideEffects(context, resolved.url)) return undefined;
  const target = yield* targetAt(context, resolved, {});
  const { module } = target;
  if (module.format !== 'commonjs' && module.forwards.size + module.stars.length === 0) return undefined;
  const statement = read();
  if (statement.values.length === 0 || statement.namespace !== undefined) return undefined;
  const served =
    module.format === 'commonjs'
      ? yield* serveCommonJS(context, file, statement, target)
      : yield* serveBarrel(context, file, statement, target);
  return served && { ...served, hops: [[entry.specifier, file.url, resolved.url], ...served.hops] };
}

function* serveCommonJS(context: Context, file: File, statement: Statement, { module, resolved }: Target): Served {
  const isSeen = (name: string): boolean =>
    module.locals.has(name) || name === 'module.exports' || commonJSNames(context, module, false).has(name);
  if (statement.values.every(({ name }) => isSeen(name))) return undefined;
  const planned = yield* plan(context, { ...requestFor(file, statement, 'use'), resolved });
  const generated = emitModules(context.host, planned);
  return { edit: replaceSpecifier(statement, generatedSource(generated).request), generated, hops: [], barrels: [] };
}

function* serveBarrel(context: Context, file: File, statement: Statement, target: Target): Served {
  const { host } = context;
  const names = [...new Set(statement.values.map(({ name }) => name))];
  const bindings = names.map((name): Binding => ({ as: name, name, kind: 'export', listed: true }));
  const way = yield* skipBarrel(context, { barrel: target, bindings, plainImporter: file.url });
  const kept = typeof way === 'string' ? way : undefined;
  host.onBarrel?.(target.module, file.url, kept);
  if (typeof way === 'string') return undefined;
  const sources = way.leaves.map((leaf) => ({
    request: moduleRequest(host.nameModule(leaf.target.resolved, file.url), leaf.target.attributes),
    bindings: new Map(leaf.bindings.map((binding) => [binding.as, binding])),
  }));
  return {
    edit: takeFromEach(statement, statement.values, sources),
    generated: [],
    hops: way.hops,
    barrels: [...way.passed],
  };
}
