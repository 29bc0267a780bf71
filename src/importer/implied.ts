// Serves the statements without a spec that `importspec/auto` takes for specs: a name of CommonJS that Node cannot
// see, and `import defer`.
import type { Task } from '../base/task.js';
import { position } from '../base/text.js';
import { emitModules } from '../emit/module.js';
import { computeOnce } from '../exports/cache.js';
import { commonJSNames, resolve, targetAt } from '../exports/target.js';
import { NAMESPACE, UNKNOWABLE } from '../model/index.js';
import type { Edit, File, GeneratedModule, Outline, SpecImport } from '../model/index.js';
import type { Context } from '../plan/context.js';
import { plan } from '../plan/plan.js';
import { isStatic, readStatement, wantedBy, type Statement } from '../syntax/index.js';
import { generatedSource } from './direct.js';
import { replaceSpecifier, replaceStatement, takeNames } from './edits.js';

interface Served {
  edit: Edit;
  generated: GeneratedModule[];
}

function requestFor({ url, source }: File, statement: Statement, spec: string): SpecImport {
  const { written, attributes, quote } = statement;
  const specifier = `${written}${written.includes('?') ? '&' : '?'}${spec}`;
  const wanted = wantedBy([statement]);
  return { specifier, base: url, importer: url, attributes, wanted, at: position(source, quote), isImplied: true };
}

function* serveDeferred(context: Context, file: File, statement: Statement): Task<Served> {
  const resolved = yield* resolve(context, statement.written, file.url, statement.attributes);
  const request = { ...requestFor(file, statement, 'use&lazy'), wanted: NAMESPACE, resolved };
  const generated = emitModules(context.host, yield* plan(context, request));
  const names = [{ name: 'default', local: statement.namespace ?? '' }];
  return { edit: replaceStatement(statement, takeNames('import', names, generatedSource(generated))), generated };
}

function* serveHiddenNames(context: Context, file: File, statement: Statement): Task<Served | undefined> {
  const names = statement.values
    .map(({ name }) => name)
    .filter((name) => name !== 'default' && name !== 'module.exports');
  if (names.length === 0 || statement.namespace !== undefined) return undefined;
  const resolved = yield* resolve(context, statement.written, file.url, {});
  if (!resolved.url.startsWith('file:') || resolved.format?.startsWith('module')) return undefined;
  const { module } = yield* targetAt(context, resolved, {});
  if (module.format !== 'commonjs') return undefined;
  const sees = (seen: ReadonlySet<string>): boolean => names.every((name) => module.locals.has(name) || seen.has(name));
  // The library says which files the names come from, and Node's own lexer has the last word.
  const byNode = (): Set<string> =>
    computeOnce(context, 'CommonJS names true', module, () =>
      context.host.commonJSNames(module.url, module.source, true),
    ).names;
  if (sees(commonJSNames(context, module, false)) && sees(byNode())) return undefined;
  const generated = emitModules(
    context.host,
    yield* plan(context, { ...requestFor(file, statement, 'use'), resolved }),
  );
  return { edit: replaceSpecifier(statement, generatedSource(generated).request), generated };
}

/** With `defers`, `import defer` is served too. */
export function* serveImplied(context: Context, file: File, { imports }: Outline, defers: boolean): Task<Served[]> {
  const all: Served[] = [];
  for (const entry of imports) {
    if (!isStatic(entry) || entry.typeOnly || entry.specifier.startsWith('@importspec:')) continue;
    const statement = readStatement(file.source, entry);
    if (entry.phase === 'defer' && defers) all.push(yield* serveDeferred(context, file, statement));
    try {
      const served = !entry.phase && !entry.attributes && (yield* serveHiddenNames(context, file, statement));
      if (served) all.push(served);
    } catch {
      // Whatever is wrong is Node's to report.
      context.dependencies.add(UNKNOWABLE);
    }
  }
  return all;
}
