import { ImportSpecError } from '../../base/errors.js';
import { runSync } from '../../base/task.js';
import { isTypeScript } from '../../base/urls.js';
import { Queries } from '../../compiler/index.js';
import { formatByName, lazyAwaitProblem, NAMESPACE, withoutSpec, type Located, type Plan } from '../../model/index.js';
import type { Statement } from '../../syntax/index.js';
import { mayAssignExports } from '../../syntax/marks.js';
import { locationOf } from '../findings.js';
import { readProgram } from '../program.js';
import { resolveImport } from '../resolve-import.js';
import type { Import, Reading, SourceFile } from '../source-file.js';
import { shown } from '../terminal.js';
import type { Links } from './simulate/links.js';
import { warnOfSlips } from './slips.js';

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
  /** The first play that needs the links fills them in. */
  links?: Links;
}

export type Graph = Map<string, Vertex>;

function refuseAwait(queries: Queries, { modules }: Plan): void {
  for (const { bound, target } of modules) {
    const found = bound.lazy === undefined ? undefined : queries.awaitingBelow(target.module);
    if (found) throw new ImportSpecError('LAZY', lazyAwaitProblem(shown(found.url)));
  }
}

/** The plans of a file's static specs, or what each has thrown. */
function compile(vertex: Vertex, { queries, findings }: Reading): Map<Statement, Plan[] | { error: unknown }> {
  const { file } = vertex;
  const imports = file.imports.filter(({ how, statement }) => how === 'static' && statement);
  const statements = imports.flatMap(({ statement }) => statement ?? []);
  const read = { outline: file.outline, statements };
  const compiled =
    statements.length > 0 ? runSync(queries.compiler.compile({ ...file, read }, queries.host)) : undefined;
  const outcomes = new Map<Statement, Plan[] | { error: unknown }>();
  for (const { statement, error } of compiled?.faults ?? []) outcomes.set(statement, { error });
  for (const { statements: served, plans, declared, unsafeUse, unreadable } of compiled?.imports ?? []) {
    for (const statement of served) outcomes.set(statement, unreadable ? { error: unreadable } : plans);
    const bare = imports.find(({ statement }) => statement?.bare && served.includes(statement));
    if (bare) {
      for (const name of declared) vertex.bare.set(name, bare as Import);
    }
    if (!unsafeUse?.warning) continue;
    const at = locationOf(file, unsafeUse.offset ?? served[0]?.quote ?? 0);
    findings.add(at, unsafeUse.warning.code, unsafeUse.warning.message.replace(file.url, at.file), 'warning');
  }
  return outcomes;
}

function planCall({ file }: Vertex, written: Import, located: Located, { queries }: Reading): Plan {
  const resolved = resolveImport(queries, file, written);
  const required = written.how === 'require';
  const request = { ...located, importer: file.url, attributes: {}, wanted: NAMESPACE, resolved, required };
  return queries.generate(request).plan;
}

function formatOf({ host }: Queries, { url, outline, options, source, parsed }: SourceFile): Vertex['format'] {
  const byName = formatByName(host, url);
  if (!isTypeScript(url)) {
    return byName === 'module' || (outline.esmSyntax && !url.endsWith('.cjs')) ? 'module' : 'commonjs';
  }
  if (!outline.esmSyntax && byName !== 'module') return 'commonjs';
  const setting = options?.module?.toLowerCase();
  const followsPackage = /\.[cm]ts$/.test(url) || setting === undefined || setting.startsWith('node');
  const isCompiled = followsPackage
    ? (byName ?? (options ? 'commonjs' : 'module')) === 'commonjs'
    : setting === 'commonjs';
  return isCompiled ||
    (mayAssignExports(source) && parsed.program.body.some(({ type }) => type === 'TSExportAssignment'))
    ? 'compiled'
    : 'module';
}

export function readVertex(file: SourceFile, reading: Reading): Vertex {
  const { queries, findings } = reading;
  const vertex: Vertex = { file, format: formatOf(queries, file), edges: [], plans: new Map(), bare: new Map() };
  const outcomes = compile(vertex, reading);
  for (const written of file.imports) {
    const { how, located, offset, statement } = written;
    const addEdge = (to: string, eager: boolean): unknown => vertex.edges.push({ from: vertex, to, eager, written });
    const runsAtOnce = (how === 'static' && !written.isDeferred) || written.isAtTop === true;
    if (how === 'type') continue;
    try {
      if (!located) {
        addEdge(resolveImport(queries, file, written).url, runsAtOnce);
        continue;
      }
      // Statements that share a specifier share its fault, which is reported at the first.
      const plans = statement ? (outcomes.get(statement) ?? []) : [planCall(vertex, written, located, reading)];
      if ('error' in plans) throw plans.error;
      vertex.plans.set(written, plans);
      // A star that filters nothing needs no plan.
      if (statement?.star && plans.length === 0 && outcomes.has(statement)) {
        addEdge(resolveImport(queries, file, written).url, true);
      }
      for (const plan of plans) {
        for (const { bound } of plan.modules) addEdge(bound.target, runsAtOnce && bound.lazy === undefined);
        refuseAwait(queries, plan);
      }
    } catch (error) {
      // Another loader may resolve a plain import, and a dynamic one may be of an optional package.
      if (!located && how !== 'static') continue;
      findings.addThrown(locationOf(file, offset), error, located ? 'error' : 'warning');
      const target = located && targetAlone(queries, file, written, located);
      if (target) addEdge(target, false);
    }
  }
  warnOfSlips(vertex, findings);
  return vertex;
}

/** A fault in a spec must not hide those in the files behind it. */
function targetAlone(queries: Queries, file: SourceFile, written: Import, { specifier }: Located): string | undefined {
  try {
    return resolveImport(queries, file, written, withoutSpec(specifier)).url;
  } catch {
    // The target is missing, and that has been reported.
    return undefined;
  }
}

/** Follows imports from the entries, compiling each file that is not `known` as the loader would, and reports the specs that fail. */
export function readGraph(entries: readonly string[], reading: Reading, known?: Graph): Graph {
  const graph: Graph = new Map();
  const visit = (file: SourceFile): string[] => {
    const vertex = known?.get(file.url) ?? readVertex(file, reading);
    graph.set(file.url, vertex);
    return vertex.edges.map(({ to }) => to);
  };
  readProgram(entries, reading, visit, (url) => known?.get(url)?.file);
  return graph;
}
