// Finds the static specs of a file, and gives the edits that serve them.
import { isKind } from '../base/errors.js';
import { literal } from '../base/quoting.js';
import type { Task } from '../base/task.js';
import { position, type Position } from '../base/text.js';
import { computeOnce } from '../exports/cache.js';
import { mayLeadTo } from '../exports/graph.js';
import { readMenu } from '../exports/menu.js';
import { findSpec, type File, type Located, type Module, type Outline } from '../model/index.js';
import type { Context } from '../plan/context.js';
import { cookIdentifier, describeESM, isStatic, lex, readStatement, wantedBy } from '../syntax/index.js';
import type { Clause, Statement } from '../syntax/index.js';
import { menuMayHaveCode } from '../syntax/marks.js';
import { BareScope } from './bare.js';
import type { WrittenImporter } from './lazy-uses.js';
import { mayWait, serveImport, type Importer, type ServedImport } from './serve.js';

export interface SpecStatement extends Statement {
  /** The specifier's own spec, or the one that it stands for as an alias. */
  located: Located;
}

export interface Rewritten {
  imports: ServedImport[];
  /** The imports that cannot be served, each with its error. */
  faults: Array<{ statement: Statement; at: Position; error: unknown }>;
  /** Code to run after the file's last line. */
  tail: string;
}

/** The statements that have a spec and exist at run time. */
export function findSpecStatements(context: Context, { url, source }: File, { imports }: Outline): SpecStatement[] {
  const clauses = computeOnce(context, 'clauses', '', () => new Map<string, Clause>());
  const statements: SpecStatement[] = [];
  for (const entry of imports) {
    const located = isStatic(entry) && !entry.typeOnly && findSpec(entry.specifier, url, context.host);
    if (!located) continue;
    const isDeferred = entry.phase === 'defer' && !/&lazy(?:=true)?(?:&|$)/.test(located.specifier);
    if (isDeferred) located.specifier += '&lazy';
    statements.push(Object.assign(readStatement(source, entry, clauses), { located }));
  }
  return statements;
}

/** Statements that share a specifier share a module, and so one call of `onImport`. */
function bySpecifier(statements: readonly SpecStatement[]): Array<[SpecStatement, ...SpecStatement[]]> {
  const groups = new Map<string, [SpecStatement, ...SpecStatement[]]>();
  for (const statement of statements) {
    const key = `${statement.written}\0${statement.located.specifier}`;
    const group = groups.get(key);
    if (group) group.push(statement);
    else groups.set(key, [statement]);
  }
  return [...groups.values()];
}

/** Where the author sees a specifier. Another loader may have compiled the file, and tsx puts it all on one line. */
export function placeOf(statement: Pick<Statement, 'written' | 'quote'>, file: File, { source }: File): Position {
  if (source === file.source) return position(source, statement.quote);
  const entry = lex(source)?.imports.find((each) => 'specifier' in each && each.specifier === statement.written);
  // A `require` is not among a file's imports, so its place is that of its text.
  const offset =
    entry && 'start' in entry ? entry.start - Number(isStatic(entry)) : source.indexOf(statement.written) - 1;
  return offset < 0 ? position(file.source, statement.quote) : position(source, offset);
}

export function* rewriteImporter(
  context: Context,
  file: File,
  outline: Outline,
  statements: readonly SpecStatement[],
): Task<Rewritten> {
  const { url, source } = file;
  let written: WrittenImporter | undefined;
  const hasMetadata = (): boolean => context.host.emitsMetadata?.(url) === true || source.includes('design:');
  const importer: Importer = {
    asWritten: () =>
      (written ??= { url, source: (context.host.mayCompile && context.host.peek(url)) || source, hasMetadata }),
    bare: new BareScope(context, url, source),
  };
  const imports: ServedImport[] = [];
  const faults: Rewritten['faults'] = [];
  for (const group of bySpecifier(statements)) {
    const [statement] = group;
    const { located, attributes } = statement;
    let known: Position | undefined;
    const at = (): Position => (known ??= placeOf(statement, file, importer.asWritten()));
    const request = { ...located, importer: url, attributes, wanted: wantedBy(group) };
    try {
      imports.push(yield* serveImport(context, request, group, importer, at));
    } catch (error) {
      faults.push({ statement, at: at(), error });
    }
  }
  return { imports, faults, tail: yield* finishedSignal(context, file, outline, imports.some(mayWait)) };
}

/** A property for each export that a generator of the same name wins over. By those, the runtime tells a mock's from the real one. */
function* shadowedExports(context: Context, module: Module): Task<string[]> {
  try {
    const { generated } = (yield* readMenu(context, module)) ?? {};
    return [...module.locals].flatMap(([name, local]) =>
      generated?.has(name) && name !== 'default' ? `[${literal(name)}]: ${local}` : [],
    );
  } catch (error) {
    // The fault is reported at each spec on this file.
    if (!isKind(error, 'MENU')) throw error;
    return [];
  }
}

/** Has a module report when it has finished, if generated modules in a cycle may be waiting for that. */
function* finishedSignal(
  context: Context,
  { url, source }: File,
  outline: Outline,
  mayBeAwaited: boolean,
): Task<string> {
  const { host } = context;
  const { exports } = outline;
  const menu = source.includes('exportMenu')
    ? exports.find((entry) => entry.type === 'direct' && entry.name === 'exportMenu')
    : undefined;
  const local = menu?.type === 'direct' && !menu.typeOnly && menu.localName;
  if (!mayBeAwaited && !(local && menuMayHaveCode(source))) return '';
  const { standalone } = host;
  // Output is read and bundled, so it has the line only where it is needed.
  const module = describeESM(url, source, outline);
  const shadowed = standalone?.mayMock && local ? yield* shadowedExports(context, module) : [];
  // Under a test runner, the line also shows the real menu behind an automatic mock.
  const isNeeded = !standalone || mayBeAwaited || standalone.mayMock || (yield* mayLeadTo(context, module, url));
  if (!isNeeded) return '';
  const runtime = host.nameRuntime('portable', url);
  if (standalone && outline.imports.some((entry) => isStatic(entry) && entry.specifier === runtime)) return '';
  // Built output may have such a line already, for its own runtime.
  let finished = '$importspec$finished';
  while (source.includes(finished)) finished += '$';
  const real = shadowed.length > 0 ? [`() => ({ ${shadowed.join(', ')} })`] : [];
  const args = [literal(standalone?.nameURL(url) ?? url), ...(local ? [cookIdentifier(local)] : []), ...real].join(
    ', ',
  );
  const call = `${standalone?.mayMock ? '/* istanbul ignore next */ ' : ''}${finished}(${args});`;
  return `import { finished as ${finished} } from ${literal(runtime)};${standalone ? '\n' : ' '}${call}`;
}
