// Turns the events of a start-up into the time of each module, and the graph that they form.
import { OWN_CODE } from '../../base/own-files.js';
import type { ProfileEvent } from '../../model/index.js';

export type TimedEvent = ProfileEvent & { time: number };

export type Ranges = ReadonlyArray<[start: number, end: number]>;

export interface Thread {
  entry: string | undefined;
  isWorker: boolean;
  /** By the system's clock, which all processes share. */
  start: number;
}

export interface Timeline {
  /** The program's first thread comes first. */
  threads: Thread[];
  total: number;
  /** Spent reading files and planning. A warm start needs a fraction of it. */
  planning: number;
  endedBy: 'listening' | 'exit';
  /** To compile and run each file. */
  times: Map<string, number>;
  /** For each importer, where each of its specifiers led. */
  imports: Map<string, Map<string, string>>;
  sources: Map<string, string>;
  /** For each thread that has run a file, the parts that did not run there. */
  unused: Map<string, Ranges[]>;
  barrels: Array<Extract<ProfileEvent, { type: 'barrel' }>>;
}

/** With `endsAtListening`, nothing counts once the program listens and its entry has finished. */
export function readTimeline(events: readonly TimedEvent[], endsAtListening: boolean): Timeline {
  const timeline: Timeline = {
    threads: [],
    total: 0,
    planning: 0,
    endedBy: 'exit',
    times: new Map(),
    imports: new Map(),
    sources: new Map(),
    unused: new Map(),
    barrels: [],
  };
  const { times, imports } = timeline;
  const addImport = (importer: string, specifier: string, url: string): void => {
    imports.set(importer, (imports.get(importer) ?? new Map<string, string>()).set(specifier, url));
  };
  const running: string[] = [];
  // Hooks in a thread of their own see no `require`. One that an ES module calls belongs to the next module to end.
  const resolved = new Set(events.flatMap((event) => (event.type === 'import' ? event.url : [])));
  const required: string[] = [];
  const addRequired = (importer: string): void => {
    for (const url of required.splice(0)) {
      if (!resolved.has(url) && !url.startsWith(OWN_CODE)) addImport(importer, url, url);
    }
  };
  /** The module that Node is compiling, from when it has its source until it asks for the next. */
  let compiling: string | undefined;
  let planning = 0;
  let isEntryPending = false;
  let last = events[0]?.time ?? 0;
  for (const event of events.toSorted((a, b) => a.time - b.time)) {
    if (event.type === 'import') addImport(event.importer, event.specifier, event.url);
    else if (event.type === 'barrel') timeline.barrels.push(event);
    else if (event.type === 'unused') timeline.unused.set(event.url, [event.ranges]);
    else if (timeline.endedBy === 'exit' || isEntryPending || !endsAtListening) {
      const elapsed = event.time - last;
      const owner = event.type === 'ran' ? event.url : (running.at(-1) ?? compiling);
      last = event.time;
      timeline.total += elapsed;
      if (planning > 0) timeline.planning += elapsed;
      else if (owner !== undefined) times.set(owner, (times.get(owner) ?? 0) + elapsed);

      if (event.type === 'started') {
        timeline.threads.push({ entry: event.entry, isWorker: event.isWorker, start: event.time });
      }
      if ('url' in event && event.url === timeline.threads[0]?.entry) isEntryPending = event.type === 'loaded';
      if (event.type === 'planning') planning++;
      if (event.type === 'listening') timeline.endedBy = 'listening';
      if (event.type === 'ran') {
        compiling = undefined;
        addRequired(event.url);
      }
      if (event.type === 'entered') {
        if (running.length === 0) required.push(event.url);
        running.push(event.url);
      }
      if (event.type === 'left') {
        running.pop();
        compiling = undefined;
        for (const child of event.children) addImport(event.url, child, child);
      }
      if (event.type === 'loaded') {
        planning = Math.max(0, planning - 1);
        compiling = event.url;
        if (event.source !== undefined) timeline.sources.set(event.url, event.source);
      }
    }
  }
  addRequired('');
  return timeline;
}

/** The start-up of a program is over when that of its last thread is. A module counts once, however many threads load it. */
export function joinTimelines(timelines: readonly Timeline[]): Timeline {
  const startOf = ({ threads }: Timeline): number => threads[0]?.start ?? Infinity;
  const [first, ...others] = timelines.toSorted((a, b) => startOf(a) - startOf(b)) as [Timeline, ...Timeline[]];
  const ownPlanning = first.planning;
  for (const other of others.filter(({ threads }) => threads.length > 0)) {
    const end = startOf(other) - startOf(first) + other.total;
    if (end > first.total) {
      first.total = end;
      first.planning = ownPlanning + other.planning;
    }
    if (other.endedBy === 'listening') first.endedBy = 'listening';
    first.threads.push(...other.threads);
    for (const [url, time] of other.times) first.times.set(url, Math.min(time, first.times.get(url) ?? time));
    for (const [url, source] of other.sources) first.sources.set(url, source);
    for (const [url, ranges] of other.unused) first.unused.set(url, [...(first.unused.get(url) ?? []), ...ranges]);
    for (const [importer, imports] of other.imports) {
      first.imports.set(importer, new Map([...(first.imports.get(importer) ?? []), ...imports]));
    }
    const known = new Set(first.barrels.map(({ url, importer }) => `${url} ${importer}`));
    first.barrels.push(...other.barrels.filter(({ url, importer }) => !known.has(`${url} ${importer}`)));
  }
  return first;
}
