// The text of a project's declaration file.
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { quote } from '../../base/errors.js';
import { literal } from '../../base/quoting.js';
import { isInstalled, isPathSpecifier } from '../../base/urls.js';
import { Queries } from '../../compiler/index.js';
import { pathFrom } from '../../disk/files.js';
import type { Module, Resolved } from '../../model/index.js';
import { compare, type Findings } from '../findings.js';
import type { Steps } from '../steps.js';
import { block, Body, FROM_ROOT, MARKER_MODULE, type Named } from './body.js';
import type { Collected } from './collect.js';
import { declareShared, isOwn, locationOfUse, patternOf, reportClash, uniqueSpecifiers } from './collisions.js';
import { declareModule, typingOfTarget, type Declaring } from './declare-module.js';
import type { Entry, Use } from './entries.js';
import { declareGlobals } from './globals.js';

export const HEADER = '// Written by `importspec types`. Do not edit.';

/** How a declaration file at `out` names a module: a package by its name, so that its own types are found. */
export function nameFrom({ host }: Queries, out: string, { url }: Module, written: string, root?: string): Named {
  if (!url.startsWith('file:')) return { specifier: url };
  try {
    if (!isPathSpecifier(written) && (host.resolve(written, out, {}) as Resolved).url === url) {
      return { specifier: written };
    }
  } catch {
    // Only its importer can reach it by that name.
  }
  const path = fileURLToPath(url).replace(/(?:\.d)?\.([cm]?)tsx?$/, '.$1js');
  const fromRoot = root === undefined || isInstalled(url) ? undefined : pathFrom(root, path).replace(/^\.\//, '');
  return {
    specifier: pathFrom(dirname(fileURLToPath(out)), path),
    forEditors: fromRoot === undefined || isAbsolute(fromRoot) ? undefined : FROM_ROOT + fromRoot,
  };
}

/** A plain import of a module without types is flagged, so one by a spec must be. It says whether to declare it at all. */
function flagUntyped(declaring: Declaring, entry: Entry, findings: Findings): boolean {
  const use = entry.uses.find((each) => each.owner === 'project' && !each.use.statement?.bare);
  if (!use || typingOfTarget(declaring, entry) !== 'refused') return true;
  const { target } = entry.plan.selection.spec;
  const message = `${quote(target)} has no types, so TypeScript will refuse this import, as it does a plain one (TS7016). Install or declare them.`;
  findings.add(locationOfUse(use), 'IMPORTSPEC_UNTYPED', message, 'warning');
  // A path that is not declared might match the pattern of a shorter one.
  return isPathSpecifier(entry.written) || entry.uses.some((each) => each.use.statement?.bare);
}

export interface Declarations {
  text: string;
  /** The specifiers that would end the collisions. */
  fixes: Map<Use, string>;
}

/** `kept` has the declarations of more patterns, by their lines. */
export function* declarations(
  declaring: Declaring,
  collected: Collected,
  findings: Findings,
  kept: ReadonlyMap<string, string[]> = new Map(),
): Steps<Declarations> {
  const patterns = new Map<string, Map<string, Entry>>();
  for (const entry of collected.entries.filter((each) => flagUntyped(declaring, each, findings))) {
    const pattern = patternOf(entry.written);
    const bodies = patterns.get(pattern) ?? new Map<string, Entry>();
    patterns.set(pattern, bodies.set(declareModule(declaring, entry).join('\n'), entry));
    yield;
  }
  const clashes = [...patterns.values()].filter(({ size }) => size > 1).map((bodies) => [...bodies.values()]);
  const fixes = clashes.length > 0 ? uniqueSpecifiers(collected.entries, clashes) : new Map<Use, string>();
  for (const rivals of clashes) reportClash(rivals, fixes, findings);

  // "*./a.js" also matches "../a.js", and TypeScript takes the first pattern that does.
  const sorted = [...new Set([...patterns.keys(), ...kept.keys()])].toSorted(
    (a, b) => b.length - a.length || compare(a, b),
  );
  const modules = sorted.flatMap((pattern) => {
    const bodies = patterns.get(pattern);
    if (!bodies) return [kept.get(pattern) ?? []];
    const opening = `declare module ${literal(pattern)}`;
    const rivals = [...bodies.values()];
    if (bodies.size === 1) return [block(opening, [...bodies.keys()].join().split('\n'))];
    // An empty module makes TypeScript complain, where either of the two would have given one importer wrong types.
    if (rivals.filter(isOwn).length > 1) return [block(opening, new Body(true).finish())];
    const aliasOf = (entry: Entry): string => `importspec:${pattern.replace('*', '')}:${rivals.indexOf(entry)}`;
    const each = [...bodies].map(([body, entry]) =>
      block(`declare module ${literal(aliasOf(entry))}`, body.split('\n')),
    );
    return [block(opening, declareShared(rivals, aliasOf)), ...each];
  });
  const marker =
    modules.length > 0 ? block(`declare module ${literal(MARKER_MODULE)}`, ['interface __esModule {}']) : [];
  const sections = [
    [HEADER, '/* eslint-disable */'],
    ...modules,
    declareGlobals(declaring, collected.globals, findings),
    marker,
  ];
  // A statement that a formatter spread over several lines would be out of reach of its `@ts-ignore`.
  const asItIs = (lines: string[], index: number): string[] => (index === 0 ? lines : ['// prettier-ignore', ...lines]);
  const paragraphs = sections
    .filter((lines) => lines.length > 0)
    .map((lines, index) => asItIs(lines, index).join('\n'));
  return { text: `${paragraphs.join('\n\n')}\n`, fixes };
}
