import { OWN_CODE } from '../../base/own-files.js';
import { installedIn, isInstalled } from '../../base/urls.js';
import { formatLocation } from '../findings.js';
import { count, paint, shown } from '../terminal.js';
import { adviseLazy } from './lazy-advice.js';
import type { Timeline } from './timeline.js';

export interface Report {
  entry: string;
  endedBy: Timeline['endedBy'];
  /** Why the run was taken to be over, as the end of a sentence. */
  overBecause: string;
  /** In milliseconds, as all times here, and without `planning`. */
  time: number;
  planning: number;
  modules: number;
  /** The workers and the children, whose modules are counted with the rest. */
  threads: Array<{ kind: 'worker' | 'child'; entry: string }>;
  packages: Array<{ name: string; modules: number; time: number }>;
  barrels: {
    skipped: Array<{ file: string; imports: number }>;
    kept: Array<{ file: string; imports: number; reason: string }>;
  };
  lazy: Array<{
    time: number;
    modules: number;
    imports: Array<{ file: string; line: number; column: number; specifier: string; write: string | undefined }>;
    /** The files whose effects would be put off. */
    effects: string[];
  }>;
}

const PROJECT = '(project)';
const round = (time: number): number => Math.round(time * 10) / 10;

function packageOf(url: string): string {
  return installedIn(url).split('/node_modules/').at(-1)?.slice(0, -1) || PROJECT;
}

function nameOf(url: string): string {
  return isInstalled(url) ? url.slice(url.lastIndexOf('/node_modules/') + '/node_modules/'.length) : shown(url);
}

export function makeReport(entry: string, timeline: Timeline, overBecause: string): Report {
  const packages = new Map<string, Report['packages'][number]>();
  // The loader's own files and libraries are loaded while it plans, and no import leads to them.
  const imported = new Set(['']);
  for (const importer of imported) for (const url of timeline.imports.get(importer)?.values() ?? []) imported.add(url);
  for (const [url, time] of timeline.times) {
    if (!url.startsWith('file:') || url.startsWith(OWN_CODE) || !imported.has(url)) continue;
    const name = packageOf(url);
    const row = packages.get(name) ?? { name, modules: 0, time: 0 };
    packages.set(name, { name, modules: row.modules + 1, time: row.time + time });
  }

  const barrels = new Map<string, { file: string; imports: number; reason: string; weight: number }>();
  for (const { url, kept = '', facade } of timeline.barrels) {
    // A file of its own that also re-exports a name or two is no barrel to its reader.
    if (!facade && !/\/index\.\w+$/.test(url)) continue;
    const reason = kept.replace(/file:\S+?(?=,?(?: |$))/g, nameOf);
    const key = `${url} ${reason}`;
    const weight = packages.get(packageOf(url))?.time ?? 0;
    barrels.set(key, { file: nameOf(url), imports: (barrels.get(key)?.imports ?? 0) + 1, reason, weight });
  }
  const sorted = [...barrels.values()].toSorted((a, b) => b.weight - a.weight);
  const rows = [...packages.values()].toSorted((a, b) => b.time - a.time);
  return {
    entry,
    endedBy: timeline.endedBy,
    overBecause,
    time: round(timeline.total - timeline.planning),
    planning: round(timeline.planning),
    modules: rows.reduce((sum, { modules }) => sum + modules, 0),
    threads: timeline.threads.slice(1).map(({ isWorker, entry: url }) => ({
      kind: isWorker ? 'worker' : 'child',
      entry: url ? nameOf(url) : '(code)',
    })),
    packages: rows.map((row) => ({ ...row, time: round(row.time) })),
    barrels: {
      skipped: sorted.filter(({ reason }) => !reason).map(({ file, imports }) => ({ file, imports })),
      kept: sorted.filter(({ reason }) => reason).map(({ file, imports, reason }) => ({ file, imports, reason })),
    },
    lazy: adviseLazy(timeline).map(({ time, modules, imports, effects }) => ({
      time: round(time),
      modules,
      imports: imports.map(({ importer, ...rest }) => ({ file: shown(importer), ...rest })),
      effects: effects.map(nameOf),
    })),
  };
}

/** The first few, and a line for the rest. The whole report has to fit one screen. */
function few<T>(items: readonly T[], most: number, format: (item: T) => string): string[] {
  const rest = items.length > most ? [`and ${items.length - (most - 1)} more; --json has all`] : [];
  return [...items.slice(0, most - rest.length).map(format), ...rest].map((line) => `  ${line}`);
}

export function formatReport(report: Report): string {
  const { entry, endedBy, overBecause, time, modules, threads, packages, barrels, lazy } = report;
  const ms = (value: number): string => `${value.toFixed(0).padStart(5)} ms`;
  const heading = (text: string): string => paint('bold', text);
  const advice = ({ time: saved, imports, effects }: Report['lazy'][number]): string => {
    const [first] = imports;
    const others = imports.length > 1 ? `, and the same in ${count(imports.length - 1, 'more file')}` : '';
    if (!first) return '';
    const cure = first.write ? `write '${first.write}'` : `move require('${first.specifier}') to where it is used`;
    const more = effects.length > 1 ? ` and ${count(effects.length - 1, 'more file')}` : '';
    const caution = effects.length > 0 ? `\n            That puts off an effect of ${effects[0]}${more}.` : '';
    return `${ms(saved)}  ${formatLocation(first)}: ${cure}${others}${caution}`;
  };
  const [workers, children] = ['worker', 'child'].map((kind) => threads.filter((each) => each.kind === kind).length);
  const beside = [
    workers && count(workers, 'worker'),
    children && `${children} child process${children > 1 ? 'es' : ''}`,
  ];
  const where = threads.length > 0 ? `, with ${beside.filter(Boolean).join(' and ')}` : '';
  return [
    `${entry} ${endedBy === 'listening' ? 'was listening' : 'had started'} after ${time.toFixed(0)} ms and ${count(modules, 'module')}${where}.`,
    `The run is over: ${overBecause}.`,
    heading('Packages'),
    ...few(packages, 7, (row) => `${ms(row.time)}  ${count(row.modules, 'module').padStart(12)}  ${row.name}`),
    heading(`Barrels: ${barrels.skipped.length} skipped, ${barrels.kept.length} kept`),
    ...few(barrels.skipped, 3, ({ file }) => `skipped ${file}`),
    ...few(barrels.kept, 4, ({ file, reason }) => `kept ${file}: ${reason}`),
    heading(lazy.length > 0 ? 'Loaded but not used, which lazy would save' : 'No import would repay lazy.'),
    ...few(lazy, 4, advice),
  ].join('\n');
}
