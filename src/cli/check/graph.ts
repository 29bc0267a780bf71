import { lazyAwaitProblem } from '../../base/bindings.js';
import { ImportSpecError } from '../../base/errors.js';
import { runSync } from '../../base/task.js';
import { isTypeScript } from '../../base/urls.js';
import { formatByName } from '../../exports/describe.js';
import { remember } from '../../exports/cache.js';
import { firstWithAwait, reach } from '../../exports/graph.js';
import type { Context } from '../../exports/types.js';
import type { Statement } from '../../importer/statements.js';
import type { Plan } from '../../plan/plan.js';
import { NAMESPACE } from '../../plan/selection.js';
import type { Located } from '../../spec/alias.js';
import { specStart } from '../../spec/detect.js';
import { warnOfRewriting } from '../compiled-specs.js';
import { locationOf } from '../findings.js';
import { readProgram } from '../program.js';
import { resolveImport } from '../resolve-import.js';
import type { Import, Reading, SourceFile } from '../source-file.js';
import { shown } from '../terminal.js';
import type { Links } from './run/links.js';

export interface Edge {
  from: Vertex;
  to: string;
  /** The target runs before its importer, and not at some later time. */
  eager: boolean;
  written: Import;
}

export interface Vertex {
  file: SourceFile;
  /** `compiled` is written as an ES module, and runs as CommonJS. */
  format: 'module' | 'commonjs' | 'compiled';
  edges: Edge[];
  /** What each import with a spec stands for. */
  plans: Map<Import, Plan[]>;
  /** The names that bare imports declare, each with the import that does. */
  bare: Map<string, Import>;
  /** Filled by the first play that needs it. */
  links?: Links;
}

export type Graph = Map<string, Vertex>;

function refuseAwait(context: Context, { modules }: Plan): void {
  for (const { bound, target } of modules) {
    if (bound.lazy === undefined) continue;
    const found = runSync(
      remember(context, 'awaits below', target.module, function* () {
        return yield* firstWithAwait(context, (yield* reach(context, target.module)).keys());
      }),
    );
    if (found) throw new ImportSpecError('LAZY', lazyAwaitProblem(shown(found.url)));
  }
}

/** The plans of a file's static specs, or what each has thrown. */
function compile(
  vertex: Vertex,
  { compiler, context, findings }: Reading,
): Map<Statement, Plan[] | { error: unknown }> {
  const { file } = vertex;

  const imports = file.imports.filter(({ how, statement }) => how === 'static' && statement);
  const statements = imports.flatMap(({ statement }) => statement ?? []);
  const read = { outline: file.outline, statements };
  const compiled = statements.length > 0 ? runSync(compiler.compile({ ...file, read }, context.host)) : undefined;
  const outcomes = new Map<Statement, Plan[] | { error: unknown }>();
  for (const { statement, error } of compiled?.faults ?? []) outcomes.set(statement, { error });
  for (const { statements: served, plans, declared, unsafeUse, unreadable } of compiled?.imports ?? []) {
    for (const statement of served) outcomes.set(statement, unreadable ? { error: unreadable } : plans);
    const bare = imports.find(({ statement }) => statement?.bare && served.includes(statement));
    for (const name of bare ? declared : []) vertex.bare.set(name, bare as Import);
    if (!unsafeUse) continue;
    const at = locationOf(file, unsafeUse.offset ?? served[0]?.quote ?? 0);
    const code = unsafeUse.breaksCycle ? 'IMPORTSPEC_LAZY_STAND_IN' : 'IMPORTSPEC_LAZY_EAGER';
    findings.add(at, code, unsafeUse.message.replace(file.url, at.file), 'warning');
  }
  return outcomes;
}

function planCall({ file }: Vertex, written: Import, located: Located, { compiler, context }: Reading): Plan {
  const resolved = resolveImport(context, file, written);
  const required = written.how === 'require';
  const request = { ...located, importer: file.url, attributes: {}, wanted: NAMESPACE, resolved, required };
  const { plan } = runSync(compiler.generate(request, context.host));
  if (plan instanceof Error) throw plan;
  return plan;
}

function formatOf({ host }: Context, { url, outline, options, source }: SourceFile): Vertex['format'] {
  const byName = formatByName(host, url);
  if (!isTypeScript(url))
    return byName === 'module' || (outline.esmSyntax && !url.endsWith('.cjs')) ? 'module' : 'commonjs';
  if (!outline.esmSyntax && byName !== 'module') return 'commonjs';
  const setting = options?.module?.toLowerCase();
  const followsPackage = /\.[cm]ts$/.test(url) || setting === undefined || setting.startsWith('node');
  const isCompiled = followsPackage
    ? (byName ?? (options ? 'commonjs' : 'module')) === 'commonjs'
    : setting === 'commonjs';
  return isCompiled || /^export\s*=/m.test(source) ? 'compiled' : 'module';
}

export function readVertex(file: SourceFile, reading: Reading): Vertex {
  const { context, findings } = reading;
  const vertex: Vertex = { file, format: formatOf(context, file), edges: [], plans: new Map(), bare: new Map() };
  const outcomes = compile(vertex, reading);
  for (const written of file.imports) {
    const { how, located, offset, statement } = written;
    const addEdge = (to: string, eager: boolean): unknown => vertex.edges.push({ from: vertex, to, eager, written });
    const runsAtOnce = (how === 'static' && !written.isDeferred) || written.isAtTop === true;
    if (how === 'type') continue;
    try {
      if (!located) {
        addEdge(resolveImport(context, file, written).url, runsAtOnce);
        continue;
      }
      // Statements that share a specifier share its fault, which is reported at the first.
      const plans = statement ? (outcomes.get(statement) ?? []) : [planCall(vertex, written, located, reading)];
      if ('error' in plans) throw plans.error;
      vertex.plans.set(written, plans);
      warnOfRewriting(file, written, findings);
      // A star that filters nothing needs no plan.
      if (statement?.star && plans.length === 0 && outcomes.has(statement))
        addEdge(resolveImport(context, file, written).url, true);
      for (const plan of plans) {
        for (const { bound } of plan.modules) addEdge(bound.target, runsAtOnce && bound.lazy === undefined);
        refuseAwait(context, plan);
      }
    } catch (error) {
      // Another loader may resolve a plain import, and a dynamic one may be of an optional package.
      if (!located && how !== 'static') continue;
      findings.addThrown(locationOf(file, offset), error, located ? 'error' : 'warning');
      const target = located && targetAlone(context, file, written, located);
      if (target) addEdge(target, false);
    }
  }
  return vertex;
}

/** A fault in a spec must not hide those in the files behind it. */
function targetAlone(context: Context, file: SourceFile, written: Import, { specifier }: Located): string | undefined {
  try {
    // Cut off, not parsed: the spec may be malformed.
    return resolveImport(context, file, written, specifier.slice(0, specStart(specifier))).url;
  } catch {
    // The target is missing, and that has been reported.
    return undefined;
  }
}

/** Follows imports from the entries, compiling each file as the loader would, and reports the specs that fail. */
export function readGraph(entries: readonly string[], reading: Reading): Graph {
  const graph: Graph = new Map();
  readProgram(entries, reading, (file) => {
    const vertex = readVertex(file, reading);
    graph.set(file.url, vertex);
    return vertex.edges.map(({ to }) => to);
  });
  return graph;
}
