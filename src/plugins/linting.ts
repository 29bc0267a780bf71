// What the ESLint plugin knows of one file. It is loaded with the first file that may have a spec.
import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { exportName, isIdentifier } from '../base/quoting.js';
import { runSync, wait } from '../base/task.js';
import { readVertex, type Vertex } from '../commands/check/graph.js';
import { Findings, type Finding } from '../commands/findings.js';
import { startReading, urlOf } from '../commands/program.js';
import { projectAround } from '../commands/project.js';
import { readSourceFile, type Import, type Reading } from '../commands/source-file.js';
import { pathOf } from '../disk/files.js';
import { findSpec, waitsForTarget, withoutSpec, type Edit, type Plan } from '../model/index.js';
import { endOfString, mentions } from '../syntax/index.js';

export interface Linted {
  findings: Finding[];
  /** The names that the file's bare imports declare. */
  declared: string[];
  /** For each import that hides its names, the edit that shows them. */
  braces: Array<Edit & { offset: number }>;
}

/** An editor lints a file again after others have changed, so nothing is kept from one file to the next. */
const readingFor = (path: string): Reading => startReading(projectAround(dirname(path)), new Findings());

/** Whether the target's own exports could take the place of the spec. */
function isPlain({ selection: { spec, menu }, modules }: Plan): boolean {
  const { version, direct, hook, private: isPrivate } = spec.options;
  const needsOption =
    version !== undefined || direct !== undefined || (isPrivate && menu?.optional) || (!hook && menu?.onImport);
  const exportsOnly = modules.every(
    ({ bound }) => !waitsForTarget(bound) && bound.path === '' && bound.lazy === undefined,
  );
  return exportsOnly && !needsOption;
}

function inBraces({ file, plans, bare }: Vertex, use: Import): Linted['braces'] {
  const { statement, offset, written } = use;
  const [plan] = plans.get(use) ?? [];
  const hasPattern = plan?.selection.spec.list?.some(({ kind }) => kind === 'pattern');
  if (!statement || !plan || statement.namespace !== undefined || !(statement.bare || hasPattern)) return [];
  const { selectedNames, spec } = plan.selection;
  const finals = selectedNames.map(({ as }) => ({ name: as, local: as }));
  const taken = statement.bare
    ? finals.filter(({ local }) => bare.get(local) === use && mentions(file.parsed.program, local))
    : statement.star
      ? finals
      : statement.values;
  const isSimple = isPlain(plan) && plan.request.specifier === written;
  if (taken.length === 0 || statement.types.length > 0 || (!isSimple && !statement.bare && !statement.star)) return [];
  const names = taken.map(({ name, local }) => {
    const own = isSimple ? (selectedNames.find(({ as }) => as === name)?.name ?? name) : name;
    return own === local && isIdentifier(own) ? own : `${exportName(own)} as ${exportName(local)}`;
  });
  const quote = file.source.charAt(offset);
  const specifier = isSimple ? `${quote}${written.slice(0, spec.target.length + 1)}use${quote}` : quote;
  const end = isSimple ? endOfString(file.source, offset) : offset + 1;
  return [
    { offset, start: statement.start, end, text: `${statement.keyword} { ${names.join(', ')} } from ${specifier}` },
  ];
}

export function lint(path: string, text: string): Linted {
  const reading = readingFor(path);
  const file = readSourceFile(urlOf(path), reading, text);
  // The linter's own parser reports a syntax error, or knows a syntax that ours does not.
  if (!file || file.parsed.error) return { findings: [], declared: [], braces: [] };
  file.imports = file.imports.filter(({ written }) => written.includes('?') || written.startsWith('#'));
  const vertex = readVertex(file, reading);
  return {
    findings: reading.findings.list(),
    declared: [...vertex.bare.keys()],
    braces: file.imports.flatMap((use) => inBraces(vertex, use)),
  };
}

/** Whether each name that a file takes through a specifier is its target's export of that name. */
function keepsNames(importer: Vertex | undefined, written: string): boolean {
  const plans = [...(importer?.plans ?? [])].flatMap(([use, each]) => (use.written === written ? each : []));
  return plans.every(
    ({ selection, modules }) =>
      selection.selectedNames.every(({ name, as }) => name === as) &&
      modules.every(
        ({ bound }) =>
          bound.path === '' &&
          bound.bindings.every(({ kind }) => kind === 'export' || (kind === 'property' && bound.format !== 'json')),
      ),
  );
}

function planSpecs(url: string, reading: Reading): Vertex | undefined {
  const file = readSourceFile(url, reading);
  return file && readVertex(file, reading);
}

let shared: { importer: string; reading: Reading; vertex?: Vertex | undefined } | undefined;

/** A null path tells eslint-plugin-import-x not to look for the names in the target, which it would not find there. */
export function resolveForLinter(specifier: string, importer: string): { found: boolean; path?: string | null } {
  // A file's imports are resolved in a row, and an editor lints it again only after it has waited.
  if (shared?.importer !== importer) {
    shared = { importer, reading: readingFor(importer) };
    queueMicrotask(() => (shared = undefined));
  }
  const { reading } = shared;
  const { host } = reading.queries;
  const url = urlOf(importer);
  try {
    const located = findSpec(specifier, url, host);
    const target = located ? withoutSpec(located.specifier) : specifier;
    if (isBuiltin(target)) return { found: true, path: null };
    const resolved = runSync(wait(host.resolve(target, located?.base ?? url, {})));
    const vertex = located && (shared.vertex ??= planSpecs(url, reading));
    // A rule against duplicates would merge two imports that lead to one path, and lose one's spec.
    const isOtherWay = (use: Import): boolean =>
      use.written !== specifier && withoutSpec(use.located?.specifier ?? use.written) === target;
    const leadsThereToo =
      vertex?.file.imports.some(isOtherWay) ||
      vertex?.edges.some(({ to, written }) => to === resolved.url && written.written !== specifier);
    const isShown = !located || (!leadsThereToo && keepsNames(vertex, specifier));
    return { found: true, path: (isShown && pathOf(resolved.url)) || null };
  } catch {
    // The target cannot be resolved, or the spec is wrong, which the rule for specs reports.
    return { found: false };
  }
}
