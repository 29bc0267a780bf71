// Finds the imports that a start-up loaded but did not use, and what each of them cost.
import { runSync } from '../../base/task.js';
import { position } from '../../base/text.js';
import { diskQueries } from '../../hosts/inspect.js';
import { lazySpecifier, withoutSpec } from '../../model/index.js';
import { namesInCode, type Node, type Program, type Reference } from '../../syntax/index.js';
import type { Timeline } from './timeline.js';

type ImportDeclaration = Extract<Node, { type: 'ImportDeclaration' }>;

export interface UnusedImport {
  importer: string;
  line: number;
  column: number;
  specifier: string;
  /** The specifier that makes it lazy. */
  write: string;
}

/** Imports that have to be made lazy together, because they lead to the same modules. */
export interface LazyAdvice {
  imports: UnusedImport[];
  time: number;
  modules: number;
}

interface Candidate extends UnusedImport {
  /** The specifiers that stand for it in the source that ran. */
  edges: string[];
}

const importsOf = ({ body }: Program): ImportDeclaration[] =>
  body.filter((node): node is ImportDeclaration => node.type === 'ImportDeclaration' && node.importKind !== 'type');

function namesThatRan(program: Program, unused: ReadonlyArray<[number, number]>): Set<string> {
  const hasRun = ({ node }: Reference): boolean =>
    !unused.some(([start, end]) => start <= node.start && node.end <= end);
  return new Set(namesInCode(program, false, hasRun).members.keys());
}

export function adviseLazy(timeline: Timeline): LazyAdvice[] {
  const queries = diskQueries();
  const { host, compiler } = queries;

  /** Whether the file would compile with the import made lazy, and stay lazy. */
  function staysLazy(
    url: string,
    source: string,
    { source: { start, end } }: ImportDeclaration,
    write: string,
  ): boolean {
    const edited = source.slice(0, start) + JSON.stringify(write) + source.slice(end);
    const compiled = runSync(compiler.compile({ url, source: edited }, host));
    const served = compiled?.imports.find(({ statements }) => statements.some(({ quote }) => quote === start));
    if (!served || served.unsafeUse || served.unreadable) return false;
    const targets = served.plans.flatMap(({ modules }) => modules.map(({ target }) => target.module));
    return !targets.some((module) => queries.awaitingBelow(module));
  }

  function candidatesIn(url: string, ran: string): Array<Candidate & { staysLazy(): boolean }> {
    const written = host.peek(url);
    const unused = timeline.unused.get(url);
    if (written === undefined || !unused) return [];
    const [asRun, asWritten] = [ran, written].map((source) => queries.parse({ url, source }, true).program) as [
      Program,
      Program,
    ];
    const used = namesThatRan(asRun, unused);
    return importsOf(asWritten).flatMap((node) => {
      const locals = node.specifiers.map(({ local }) => local.name);
      const specifier = node.source.value;
      const write = lazySpecifier(specifier);
      if (locals.some((name) => used.has(name)) || /&lazy\b/.test(specifier)) return [];
      const edges = importsOf(asRun).filter(({ specifiers }) =>
        specifiers.some(({ local }) => locals.includes(local.name)),
      );
      const at = position(written, node.source.start);
      const candidate = { importer: url, ...at, specifier, write, edges: edges.map(({ source }) => source.value) };
      return edges.length > 0 ? [{ ...candidate, staysLazy: () => staysLazy(url, written, node, write) }] : [];
    });
  }

  const groups = new Map<string, ReturnType<typeof candidatesIn>>();
  for (const candidate of [...timeline.sources].flatMap(([url, source]) => candidatesIn(url, source))) {
    const isPath = candidate.specifier.startsWith('.');
    const target = withoutSpec(candidate.specifier);
    const key = isPath ? new URL(target, candidate.importer).href : target;
    groups.set(key, [...(groups.get(key) ?? []), candidate]);
  }
  const all = reached(timeline, []);
  return (
    [...groups.values()]
      .map((group) => {
        const still = reached(timeline, group);
        const spared = [...all].filter((url) => !still.has(url) && url.startsWith('file:'));
        return {
          group,
          modules: spared.length,
          time: spared.reduce((sum, url) => sum + (timeline.times.get(url) ?? 0), 0),
        };
      })
      // Less than this would be lost in what `lazy` itself costs.
      .filter(({ time, group }) => time >= 3 && group.every((candidate) => candidate.staysLazy()))
      .toSorted((a, b) => b.time - a.time)
      .map(({ group, time, modules }) => ({
        imports: group.map(({ edges: _edges, staysLazy: _staysLazy, ...unused }) => unused),
        time,
        modules,
      }))
  );
}

/** The modules that the program's first file leads to, without some of its imports. */
function reached({ imports }: Timeline, without: readonly Candidate[]): Set<string> {
  const urls = new Set(['']);
  for (const importer of urls) {
    const cut = without.filter((candidate) => candidate.importer === importer).flatMap(({ edges }) => edges);
    for (const [specifier, url] of imports.get(importer) ?? []) if (!cut.includes(specifier)) urls.add(url);
  }
  return urls;
}
