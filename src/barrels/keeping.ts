// Finds the files that have to run although no import needs them: rules 2, 3 and 5 of rules.ts.
import { append } from '../base/collections.js';
import { findCycles } from '../base/graph.js';
import type { GraphHost, Hazard, History } from '../model/index.js';
import { mayRequireFile } from '../syntax/marks.js';
import { BARE_IMPORTS_ONLY, Choice } from './choice.js';
import { Examiner } from './examiner.js';
import { Graph } from './graph.js';
import { targetsOf, type Vertex } from './vertex.js';

export interface Planning {
  graph: Graph;
  host: GraphHost;
  history: History;
  choice: Choice;
  examiner: Examiner;
  /** The root, and the files below it that are new to the program. */
  fresh: ReadonlySet<Vertex>;
}

const newTargetsOf = (vertex: Vertex): Vertex[] => targetsOf(vertex).filter(({ fate }) => fate === 'new');

/** The new files that nothing needs so far. A file that an earlier plan has left out has passed all tests then. */
function idleFiles({ fresh, choice }: Planning): Vertex[] {
  return [...fresh].filter((vertex) => vertex.kind !== 'data' && !choice.runs(vertex));
}

function keepUncleared(planning: Planning): void {
  const { choice } = planning;
  for (const vertex of idleFiles(planning)) {
    const reason = choice.whyRun(vertex);
    if (reason) choice.keep(vertex, reason);
  }
}

/** It is too late to let others catch up with such a file, so it is planned now, with all that touches it. */
function keepExpected(planning: Planning): void {
  const { history, choice } = planning;
  for (const vertex of idleFiles(planning)) {
    if (history.isExpected(vertex.url)) choice.keep(vertex, 'an import() is about to load it');
  }
}

/** A `require` is no edge of the graph, so it would run a left-out file of its package out of turn. */
function keepRequired(planning: Planning): void {
  const { host, choice, fresh } = planning;
  const scripts = idleFiles(planning).filter(({ kind }) => kind === 'commonjs');
  if (scripts.length === 0) return;
  const requiring = [...fresh].filter(
    ({ kind, url, source }) => kind === 'commonjs' && mayRequireFile(source || (host.peek(url) ?? '')),
  );
  const packages = new Set(requiring.map(({ url }) => host.packageAt(url)));
  for (const vertex of scripts) {
    if (packages.has(host.packageAt(vertex.url))) choice.keep(vertex, 'another file of its package may require it');
  }
}

function importersAmong(vertices: Iterable<Vertex>): Map<Vertex, Vertex[]> {
  const importers = new Map<Vertex, Vertex[]>();
  for (const vertex of vertices) {
    for (const to of targetsOf(vertex)) append(importers, to, vertex);
  }
  return importers;
}

/** Top-level await holds up every file above it, so the whole way there has to stay as it is. */
function keepAwaiting(planning: Planning): void {
  const { choice, examiner, fresh } = planning;
  const below = new Set(idleFiles(planning));
  for (const vertex of below) {
    for (const to of newTargetsOf(vertex)) below.add(to);
  }
  const heldUp = new Set([...below].filter((vertex) => examiner.awaits(vertex)));
  if (heldUp.size === 0) return;
  const importers = importersAmong(fresh);
  for (const vertex of heldUp) {
    for (const importer of importers.get(vertex) ?? []) heldUp.add(importer);
    if (choice.isSkippableBarrel(vertex)) choice.take(vertex, BARE_IMPORTS_ONLY);
    else if (!choice.runs(vertex)) choice.keep(vertex, 'there is top-level await in it or below it');
  }
}

/** A file that needs another member of its cycle while it initialises works only if the cycle is entered as now. */
function keepFragile({ graph, choice, examiner, fresh }: Planning): void {
  for (const cycle of findCycles(fresh, newTargetsOf)) {
    const members = new Set<Vertex | undefined>(cycle);
    for (const vertex of cycle) {
      if (choice.runs(vertex) || vertex.outline?.facade) continue;
      const isFragile = examiner.find('early', vertex).answer.some((use) => {
        const from = graph.edgeFor(vertex, use)?.to;
        return from && members.has(from) && members.has(graph.originOf(from, use.name)?.vertex);
      });
      if (isFragile) choice.keep(vertex, 'its cycle depends on the way in');
    }
  }
}

/** Keeps each file that changes a global. Returns what the others would do to files that may not run. */
function checkClaims(planning: Planning): Hazard[] {
  const { host, choice, examiner } = planning;
  const hazards: Hazard[] = [];
  for (const vertex of idleFiles(planning)) {
    if (choice.runs(vertex) || choice.isSkippableBarrel(vertex) || choice.claims.of(vertex.url) === 'direct') continue;
    const { effect, touches } = examiner.find('verdict', vertex).answer;
    if (effect) choice.keep(vertex, effect);
    else if (touches[0] !== undefined && !host.canCatchUp) choice.keep(vertex, `it touches ${touches[0]}`);
    else hazards.push(...touches.map((other) => ({ leftOut: vertex.url, other })));
  }
  return hazards;
}

/** Keeps each file that touches one that runs, by this plan's hazards or an earlier plan's. Returns the hazards that are left. */
function keepTouching({ graph, history, choice }: Planning, hazards: readonly Hazard[]): Hazard[] {
  const keep = (url: string, other: string): void => choice.keep(graph.vertexAt({ url }), `it touches ${other}`);
  const touching = new Map<string, string[]>();
  for (const { leftOut, other } of hazards) {
    if (history.fateOf(other) === 'loaded') keep(leftOut, other);
    else append(touching, other, leftOut);
  }
  // The set grows as files are kept, and the loop then comes to those too.
  for (const { url: other } of choice.whole) {
    for (const url of [...history.waitingFor(other), ...(touching.get(other) ?? [])]) {
      if (!choice.whole.has(graph.vertexAt({ url }))) keep(url, other);
    }
  }
  return hazards.filter(({ leftOut }) => !choice.whole.has(graph.vertexAt({ url: leftOut })));
}

/** Returns what the files that stay left out would do to others. */
export function keepWhatHasToRun(planning: Planning): Hazard[] {
  keepUncleared(planning);
  keepExpected(planning);
  if (idleFiles(planning).length > 0) {
    keepRequired(planning);
    keepAwaiting(planning);
    keepFragile(planning);
  }
  return keepTouching(planning, checkClaims(planning));
}
