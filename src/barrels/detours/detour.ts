// Works out which files an importer gets in the place of a barrel, and in which order.
import { append, getOrMake } from '../../base/collections.js';
import type { DetourStep } from '../../model/index.js';
import { isLeftBehind } from '../rules.js';
import { Chart, homeOf, type ChartedFile } from './chart.js';

export interface DetourRequest {
  names: readonly string[];
  importer: string;
  /** True if the importer is compiled to CommonJS, and so reads the `default` of compiled files as a barrel does. */
  isCompiled: boolean;
  /** True if the project imports the barrel's package by no other specifier. */
  isOnlyWayIn: boolean;
  /** Whether a test may change what a file exports, as a spy does. */
  isSpiedOn(url: string): boolean;
}

interface Way {
  file: ChartedFile;
  exported: string | null;
  /** The barrels that are passed on the way there. */
  passed: ChartedFile[];
}

/** Whether taking an export straight from a file gives what the barrel before it would. */
function mayGoOn(
  chart: Chart,
  from: ChartedFile,
  to: ChartedFile,
  name: string | null,
  request: DetourRequest,
): boolean {
  const { url, format, ownNames, mayChange } = to.facts;
  // Between formats and between packages, tools differ in what a default or a namespace is, and in who loads the file.
  if (format !== from.facts.format || homeOf(url) !== homeOf(from.facts.url)) return false;
  if (request.isSpiedOn(from.facts.url) || (name !== null && chart.sourceOf(to, name) === undefined)) return false;
  if (format === 'module') return true;
  // A barrel of CommonJS may hold a copy of the value, which neither a later assignment nor a spy reaches.
  if (name !== null && (mayChange || request.isSpiedOn(url))) return false;
  const needsInterop = name === null || name === 'default';
  return !needsInterop || (request.isCompiled && ownNames?.includes('__esModule') === true);
}

function findWay(chart: Chart, wanted: string, request: DetourRequest): Way {
  const way: Way = { file: chart.barrel, exported: wanted, passed: [] };
  while (way.exported !== null && !way.passed.includes(way.file)) {
    const source = chart.sourceOf(way.file, way.exported);
    if (typeof source !== 'object' || !mayGoOn(chart, way.file, chart.at(source.url), source.name, request)) break;
    way.passed.push(way.file);
    way.file = chart.at(source.url);
    way.exported = source.name;
  }
  return way;
}

/** Rule 4. Of a barrel that is imported for its effects, only its own such imports count. */
function importedForEffects(chart: Chart, passed: readonly ChartedFile[]): ChartedFile[] {
  const found: ChartedFile[] = [];
  const barrels = new Set(passed);
  for (const barrel of barrels) {
    for (const { url, isBare } of barrel.facts.imports) {
      const file = chart.at(url);
      if (!isBare || isLeftBehind(chart.importsOf(barrel), chart.importsOf(file))) continue;
      const { ownNames, forwards, stars } = file.facts;
      const isBarrel = forwards.length + stars.length > 0 && ownNames?.every((name) => name === '__esModule');
      if (isBarrel) barrels.add(file);
      else found.push(file);
    }
  }
  return found;
}

/**
 * All that runs. A file that touches another is added to `withEffects` if that other runs. Where some import that
 * does not pass this barrel may run it, nothing could make up for the left-out file then, so that runs in any case.
 */
function runningWith(
  chart: Chart,
  needed: readonly ChartedFile[],
  withEffects: Set<ChartedFile>,
  { isOnlyWayIn }: DetourRequest,
): Set<ChartedFile> {
  const home = homeOf(chart.barrel.facts.url);
  const touching = new Map<ChartedFile, ChartedFile[]>();
  for (const file of chart.files) {
    for (const url of file.touches) {
      const isBehindBarrel = isOnlyWayIn && home !== '' && homeOf(url) === home && chart.has(url);
      if (isBehindBarrel) append(touching, chart.at(url), file);
      else withEffects.add(file);
    }
  }
  const running = new Set([...withEffects, ...needed]);
  for (const file of running) {
    for (const imported of chart.importsOf(file)) running.add(imported);
    for (const other of touching.get(file) ?? []) {
      running.add(other);
      withEffects.add(other);
    }
  }
  return running;
}

/**
 * Rules 5 and 6. Each file with an effect has to come after the running files that it came after, and before the
 * others. Between two such files the order does not show, so there only the files that nothing else brings are named.
 */
function inOrder(
  chart: Chart,
  running: ReadonlySet<ChartedFile>,
  withEffects: ReadonlySet<ChartedFile>,
): ChartedFile[] {
  // The entry of a cycle runs the files that lie within it, so none of those may be named before it.
  const outermost: ChartedFile[] = [];
  let before = Infinity;
  for (const file of chart.files.toReversed()) {
    if (!running.has(file) || file.rank >= before) continue;
    outermost.push(file);
    if (file.entry === file) before = file.firstRank;
  }

  const named: ChartedFile[] = [];
  let brought = new Set<ChartedFile>();
  for (const file of outermost) {
    const isFixed = withEffects.has(file) || file.entry === file;
    if (isFixed) brought = new Set();
    if (!brought.has(file)) named.push(file);
    for (const imported of chart.importsOf(file)) brought.add(imported);
  }
  return named.toReversed();
}

/** A text is the reason for which the import stays as it is. */
export function planDetour(chart: Chart, request: DetourRequest): DetourStep[] | string {
  const { barrel } = chart;
  if (chart.has(request.importer)) return 'it imports the importer';
  if (request.isSpiedOn(barrel.facts.url)) return 'a test may spy on it';
  if (barrel.whyRun !== undefined) return barrel.whyRun;
  const ways = new Map(request.names.map((name) => [name, findWay(chart, name, request)]));
  const [stuck] = [...ways].find(([, { file }]) => file === barrel) ?? [];
  if (stuck !== undefined) return `the name ${stuck} cannot be taken from another file`;

  const passed = [...ways.values()].flatMap((way) => way.passed);
  const withEffects = new Set([...chart.files.filter(({ whyRun }) => whyRun), ...importedForEffects(chart, passed)]);
  const needed = [...ways.values()].map(({ file }) => file);
  const running = runningWith(chart, needed, withEffects, request);
  if (running.has(barrel)) return 'a file that has to run imports it';
  if (running.size === chart.files.length - 1) return 'all its files are needed';

  const stepFor = ({ facts: { url, format } }: ChartedFile): DetourStep => ({ url, format, names: [] });
  const steps = new Map(inOrder(chart, running, withEffects).map((file) => [file, stepFor(file)]));
  // A file that is not among the steps yet has been run by one that is, so it can come last.
  for (const [wanted, { file, exported }] of ways) {
    getOrMake(steps, file, () => stepFor(file)).names.push({ wanted, exported });
  }
  return [...steps.values()];
}
