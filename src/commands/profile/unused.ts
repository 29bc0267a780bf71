// Finds the imports and the requires of the project's files that a start-up loaded but did not use.
import { runSync } from '../../base/task.js';
import { isTypeScript } from '../../base/urls.js';
import { Queries } from '../../compiler/index.js';
import { Disk } from '../../disk/disk.js';
import { resolveRequired } from '../../disk/typescript.js';
import { lazySpecifier, NAMESPACE, withoutSpec, type File } from '../../model/index.js';
import { calledName, memberRead, patternNames, scopesOf, textOf } from '../../syntax/index.js';
import type { Node, Program, Reference } from '../../syntax/index.js';
import type { Ranges, Timeline } from './timeline.js';

type ImportDeclaration = Extract<Node, { type: 'ImportDeclaration' }>;

export interface Unused {
  file: File;
  /** The offset of the specifier. */
  offset: number;
  specifier: string;
  /** The URLs that it led to. */
  targets: string[];
  /** The specifier that makes it lazy. `move` is a `require` that has to go into the functions which use it. */
  cure(): { write: string } | 'move' | undefined;
}

const importsOf = ({ body }: Program): ImportDeclaration[] =>
  body.filter((node): node is ImportDeclaration => node.type === 'ImportDeclaration' && node.importKind !== 'type');

function usesThatRan(program: Program, unused: readonly Ranges[]): Set<string> {
  const hasRun = ({ node, variable }: Reference): boolean =>
    variable?.isTopLevel === true &&
    unused.some((ranges) => !ranges.some(([start, end]) => start <= node.start && node.end <= end));
  return new Set(
    scopesOf(program)
      .all()
      .flatMap((use) => (hasRun(use) ? use.name : [])),
  );
}

/** Whether the file would compile with the import made lazy, and stay lazy. */
function staysLazy(queries: Queries, { url, source }: File, node: ImportDeclaration, write: string): boolean {
  const { start, end } = node.source;
  const edited = source.slice(0, start) + JSON.stringify(write) + source.slice(end);
  const compiled = runSync(queries.compiler.compile({ url, source: edited }, queries.host));
  const served = compiled?.imports.find(({ statements }) => statements.some(({ quote }) => quote === start));
  if (!served || served.unsafeUse || served.unreadable) return false;
  const targets = served.plans.flatMap(({ modules }) => modules.map(({ target }) => target.module));
  return !targets.some((module) => queries.awaitingBelow(module));
}

function unusedImports(queries: Queries, timeline: Timeline, file: File, ran: string): Unused[] {
  const [asRun, asWritten] = [ran, file.source].map((source) => queries.parse({ ...file, source }, true).program) as [
    Program,
    Program,
  ];
  const used = usesThatRan(asRun, timeline.unused.get(file.url) ?? []);
  return importsOf(asWritten).flatMap((node) => {
    const locals = node.specifiers.map(({ local }) => local.name);
    const { value: specifier, start: offset } = node.source;
    const write = lazySpecifier(specifier);
    const targets = importsOf(asRun)
      .filter(({ specifiers }) => specifiers.some(({ local }) => locals.includes(local.name)))
      .flatMap(({ source }) => timeline.imports.get(file.url)?.get(source.value) ?? []);
    const cure = (): { write: string } | undefined => (staysLazy(queries, file, node, write) ? { write } : undefined);
    return locals.some((name) => used.has(name)) ? [] : [{ file, offset, specifier, targets, cure }];
  });
}

/** Whether a lazy `require` would have each name that the file reads from a variable, and the file does nothing else with it. */
function offersAllRead(
  queries: Queries,
  url: string,
  write: string,
  target: string,
  uses: readonly Reference[],
): boolean {
  try {
    const place = { specifier: write, base: url, importer: url, resolved: { url: target } };
    const { plan } = queries.generate({ ...place, attributes: {}, wanted: NAMESPACE, required: true });
    const offered = new Set([...plan.selection.selectedNames.map(({ as }) => as), ...(plan.unlisted?.names ?? [])]);
    return uses.every((use) => offered.has(memberRead(use) ?? ''));
  } catch {
    // Nothing shows the target's names.
    return false;
  }
}

function unusedRequires(queries: Queries, timeline: Timeline, file: File): Unused[] {
  const disk = new Disk();
  const { program } = queries.parse(file, false);
  const used = usesThatRan(program, timeline.unused.get(file.url) ?? []);
  const declarators = program.body.flatMap((node) => (node.type === 'VariableDeclaration' ? node.declarations : []));
  return declarators.flatMap(({ id, init }): Unused[] => {
    // tsc and Babel wrap the call in a helper of theirs.
    const isWrapped = init?.type === 'CallExpression' && /^_+(?:import|interop)/.test(calledName(init) ?? '');
    const call = isWrapped ? init.arguments[0] : init;
    const argument = call?.type === 'CallExpression' && calledName(call) === 'require' ? call.arguments[0] : undefined;
    const specifier = argument && textOf(argument);
    if (!argument || specifier === undefined || patternNames(id).some((name) => used.has(name))) return [];
    const found = resolveRequired(disk, withoutSpec(specifier), file.url);
    const targets = found ? [found.url] : [];
    const write = lazySpecifier(specifier);
    // The helpers for a namespace read every name at once.
    const isPlain = id.type === 'Identifier' && !/Star|Wildcard/i.test(calledName(init as Node) ?? '');
    const cure = (): { write: string } | 'move' =>
      isPlain && offersAllRead(queries, file.url, write, targets[0] ?? '', scopesOf(program).usesOf(id.name))
        ? { write }
        : 'move';
    return [{ file, offset: argument.start, specifier, targets, cure }];
  });
}

export function findUnused(queries: Queries, timeline: Timeline): Unused[] {
  const found = [...timeline.unused.keys()].flatMap((url) => {
    const source = queries.host.peek(url);
    const ran = timeline.sources.get(url);
    if (source === undefined) return [];
    if (ran !== undefined) return unusedImports(queries, timeline, { url, source }, ran);
    // The text that a require hook has made of TypeScript is not known.
    return isTypeScript(url) ? [] : unusedRequires(queries, timeline, { url, source });
  });
  return found.filter(({ specifier, targets }) => targets.length > 0 && !/&lazy\b/.test(specifier));
}
