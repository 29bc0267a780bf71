import { literal } from '../../emit/syntax.js';
import { quote } from '../../base/errors.js';
import { originOf } from '../../exports/names.js';
import type { Context } from '../../exports/types.js';
import { runSync } from '../../base/task.js';
import { compare, formatLocation, type Findings } from '../findings.js';
import { shown } from '../terminal.js';
import type { Collected, Entry, Global } from './collect.js';
import { declareModule, IGNORE } from './declare-module.js';

export const HEADER = '// Written by `importspec types`. Do not edit.';

/** A declared module's name cannot be a path, and may have one star. */
function patternOf(written: string): string {
  const [head = '', ...rest] = written.split('*');
  const isPath = /^[./]/.test(written);
  if (rest.length === 0) return isPath ? `*${written}` : written;
  return `${isPath ? '' : head}*${rest.at(-1)}`;
}

function block(opening: string, lines: readonly string[]): string[] {
  return [`${opening} {`, ...lines.map((line) => `  ${line}`), '}'];
}

function reportClash(pattern: string, rivals: readonly Entry[], findings: Findings): void {
  const targetOf = ({ plan }: Entry): string => shown(plan.selection.target.module.url);
  for (const entry of rivals) {
    const other = rivals.find((rival) => rival !== entry) as Entry;
    const folder = /[^/]*\/[^/]*$/.exec(entry.plan.selection.target.module.url)?.[0].split('/')[0];
    const longer = entry.written.startsWith('./') ? ` (${quote(`../${folder}/${entry.written.slice(2)}`)})` : '';
    const wayOut = entry.written.includes('*')
      ? 'Write the "*" as %2A.'
      : `Write a longer path${longer}, or give it an alias in the "imports" of package.json.`;
    findings.add(
      entry.at(),
      'ERR_IMPORTSPEC_COLLISION',
      `TypeScript matches a declaration by its text alone, and ${quote(pattern)} would stand for ${targetOf(entry)} ` +
        `here and for ${targetOf(other)} at ${formatLocation(other.at())}. ${wayOut}`,
    );
  }
}

/** Equal for two names that have one type. */
function identity(
  context: Context,
  {
    binding: { kind, name },
    planned: {
      bound,
      target: { module },
    },
  }: Global,
): string {
  const origin = kind === 'export' && name !== null ? runSync(originOf(context, module, name)) : undefined;
  return JSON.stringify([origin?.module.url ?? bound.target, origin?.name ?? name, kind, bound.holder?.name]);
}

function declareGlobals(context: Context, globals: readonly Global[], findings: Findings): string[] {
  const byName = new Map<string, Global>();
  const clashing = new Set<string>();
  for (const global of globals.toSorted((a, b) => compare(a.entry.written, b.entry.written))) {
    const { as } = global.binding;
    const rival = byName.get(as);
    if (!rival) byName.set(as, global);
    if (!rival || identity(context, rival) === identity(context, global)) continue;
    clashing.add(as);
    const problem = `TypeScript sees the names of bare imports in every file, and ${formatLocation(rival.at())} brings`;
    findings.add(
      global.at(),
      'ERR_IMPORTSPEC_COLLISION',
      `${problem} another ${quote(as)}. Put one in braces, or rename it.`,
    );
  }
  const declared = [...byName].filter(([name]) => !clashing.has(name)).toSorted(([a], [b]) => compare(a, b));
  if (declared.length === 0) return [];
  const specifiers = [...new Set(declared.map(([, { entry }]) => entry.written))];
  const imports = specifiers.flatMap((written, index) => [
    `type _t${index} = typeof import(${literal(written)});`,
    IGNORE,
    `import * as _${index} from ${literal(written)};`,
  ]);
  const names = declared.map(
    ([name, { entry }]) => `export import ${name} = _${specifiers.indexOf(entry.written)}.${name};`,
  );
  return block('declare module "importspec:bare-imports"', [...imports, ...block('global', names)]);
}

/** The text of the declaration file at the URL `out`. */
export function declarations(
  context: Context,
  out: string,
  { entries, globals }: Collected,
  findings: Findings,
): string {
  const patterns = new Map<string, Map<string, Entry>>();
  for (const entry of entries) {
    const pattern = patternOf(entry.written);
    const bodies = patterns.get(pattern) ?? new Map<string, Entry>();
    patterns.set(pattern, bodies.set(declareModule(context, out, entry).join('\n'), entry));
  }
  // "*./a.js" also matches "../a.js", and TypeScript takes the first pattern that does.
  const sorted = [...patterns].toSorted(([a], [b]) => b.length - a.length || compare(a, b));
  const modules = sorted.map(([pattern, bodies]) => {
    const [body = '', rival] = bodies.keys();
    if (rival !== undefined) reportClash(pattern, [...bodies.values()], findings);
    // An empty module makes TypeScript complain, where either of the two would have given one importer wrong types.
    return block(`declare module ${literal(pattern)}`, rival === undefined ? body.split('\n') : ['export {};']);
  });
  const sections = [[HEADER, '/* eslint-disable */'], ...modules, declareGlobals(context, globals, findings)];
  return `${sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
}
