// Says what each unused import has cost, where its author wrote it, and what would be put off with it.
import { SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { position } from '../../base/text.js';
import { isInstalled } from '../../base/urls.js';
import { Queries } from '../../compiler/index.js';
import { readText } from '../../disk/files.js';
import { diskQueries } from '../../hosts/inspect.js';
import { readOwnMap } from '../../hosts/own-map.js';
import { withoutSpec } from '../../model/index.js';
import { calledName, dottedName, type Node } from '../../syntax/index.js';
import type { Timeline } from './timeline.js';
import { findUnused, type Unused } from './unused.js';

interface Written {
  importer: string;
  line: number;
  column: number;
}

export interface UnusedImport extends Written {
  specifier: string;
  /** The specifier that makes it lazy. Undefined for a `require` that has to be moved instead. */
  write: string | undefined;
}

/** Imports that have to be made lazy together, because they lead to the same modules. */
export interface LazyAdvice {
  imports: UnusedImport[];
  time: number;
  modules: number;
  /** The URLs of those among the modules that do something when they load. */
  effects: string[];
}

/** Less than this would be lost in what `lazy` itself costs. */
const LEAST_MS = 3;

function placeInSource({ file: { url, source }, offset, specifier }: Unused): Written {
  const at = { importer: url, ...position(source, offset) };
  const path = fileURLToPath(url);
  const own = readOwnMap(path, source);
  const entry = own && new SourceMap(own.map as never).findEntry(at.line - 1, at.column - 1);
  if (!own || !entry || !('originalSource' in entry) || entry.generatedLine !== at.line - 1) return at;
  const original = resolve(dirname(own.path ?? path), own.map.sourceRoot ?? '', entry.originalSource);
  const text = readText(original);
  if (text === undefined) return at;
  // A compiler may map the statement alone, which can span several lines.
  const statement = text.split('\n', entry.originalLine).join('\n').length;
  const found = text.indexOf(specifier, statement);
  const place =
    found === -1 ? { line: entry.originalLine + 1, column: entry.originalColumn + 1 } : position(text, found - 1);
  return { importer: pathToFileURL(original).href, ...place };
}

/** Whether a statement is a call for its own sake. Those of a compiler only fill the exports. */
function isCall(node: Node): boolean {
  const value = node.type === 'ExpressionStatement' ? node.expression : undefined;
  const call = value?.type === 'AwaitExpression' ? value.argument : value;
  if (call?.type !== 'CallExpression' && call?.type !== 'NewExpression') return false;
  const name = calledName(call);
  return (
    name !== undefined &&
    !/^(?:__|require$)/.test(name) &&
    !call.arguments.some((each) => dottedName(each) === 'exports')
  );
}

function effectsAmong(queries: Queries, spared: readonly string[], running: ReadonlySet<string>): string[] {
  const changing = new Set(queries.changesAmong(spared, running).map(({ url }) => url));
  // Packages call much for their own ends, so only the project's calls count.
  const calls = (url: string): boolean => !isInstalled(url) && queries.programAt(url)?.body.some(isCall) === true;
  return spared.filter((url) => changing.has(url) || calls(url));
}

/** The modules that the program's first files lead to, without some of its imports. */
function reached({ imports }: Timeline, without: readonly Unused[]): Set<string> {
  const urls = new Set(['']);
  for (const importer of urls) {
    const cut = without.filter(({ file }) => file.url === importer).flatMap(({ targets }) => targets);
    for (const url of imports.get(importer)?.values() ?? []) if (!cut.includes(url)) urls.add(url);
  }
  return urls;
}

export function adviseLazy(timeline: Timeline): LazyAdvice[] {
  const queries = diskQueries();
  const groups = new Map<string, Unused[]>();
  for (const unused of findUnused(queries, timeline)) {
    const target = withoutSpec(unused.specifier);
    const key = target.startsWith('.') ? new URL(target, unused.file.url).href : target;
    groups.set(key, [...(groups.get(key) ?? []), unused]);
  }
  const all = reached(timeline, []);
  const advice = [...groups.values()].flatMap((group): LazyAdvice[] => {
    const still = reached(timeline, group);
    const spared = [...all].filter((url) => !still.has(url) && url.startsWith('file:'));
    const time = spared.reduce((sum, url) => sum + (timeline.times.get(url) ?? 0), 0);
    const cures = time < LEAST_MS ? [undefined] : group.map((unused) => unused.cure());
    if (cures.includes(undefined)) return [];
    const imports = group.map((unused, index) => ({
      ...placeInSource(unused),
      specifier: unused.specifier,
      write: Object(cures[index]).write as string | undefined,
    }));
    return [{ imports, time, modules: spared.length, effects: effectsAmong(queries, spared, still) }];
  });
  return advice.toSorted((a, b) => b.time - a.time);
}
