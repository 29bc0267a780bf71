// Examines one file by itself, and notes which other files the result depends on.
import { offsetAt } from '../../base/text.js';
import { isInstalled, isTypeScript } from '../../base/urls.js';
import { Compiler, Queries } from '../../compiler/index.js';
import { WHOLE, type Dependencies, type Host } from '../../model/index.js';
import { warnOfUntrueClaims } from '../check/claims.js';
import { readVertex, type Vertex } from '../check/graph.js';
import { Findings, locationOf, type Finding } from '../findings.js';
import { NOT_PROBED } from '../program.js';
import { resolveImport } from '../resolve-import.js';
import type { Reading, SourceFile } from '../source-file.js';
import { meaningOfExport } from '../type-exports.js';
import { Entries, qualifiedNames } from '../types/entries.js';
import { NO_NAMES, Offered, unlessRefused } from './offered.js';
import { faultOf, Narrower, problemsOf, type Problem, type Successor } from './problems.js';
import { readLeniently, sitesOf, type FileSites } from './sites.js';

export interface Examined {
  vertex: Vertex;
  problems: Problem[];
  /** The files whose text the compiler has read for this one. */
  dependencies: Dependencies;
  /** Where its imports lead. It changes when a file that they could name comes or goes. */
  resolutions: string;
  /** All that the declarations take from it as an importer. */
  gist: string;
}

/** A compiler that tells what its runs have read. */
class WatchedCompiler extends Compiler {
  runs: Dependencies = new Set();

  override context<Given extends Host>(host: Given): ReturnType<typeof Compiler.prototype.context<Given>> {
    const context = super.context(host);
    this.runs.add(context.dependencies);
    return context;
  }
}

export function resolutionsOf(file: SourceFile, queries: Queries): string {
  return file.imports.map((use) => unlessRefused(() => resolveImport(queries, file, use).url)).join();
}

function gistOf(file: SourceFile): string {
  const uses = file.imports.map((use) => {
    const { values, types, namespace, star, bare } = use.statement ?? {};
    return use.located
      ? [use.written, use.how, values, types, namespace, star, bare, qualifiedNames(file, use)]
      : use.written;
  });
  return JSON.stringify([Boolean(file.parsed.error), uses]);
}

/** The faults of the file's own menu, which `check` reports only where the file is imported. */
function problemsOfMenu(found: FileSites, successor: Successor): Problem[] {
  const { file, sites, queries } = found;
  const ofIncludes = sites.flatMap((site) => {
    const request = site.kind === 'include' && site.located && { ...site.located, importer: file.url, attributes: {} };
    const fault = request && faultOf(() => queries.select({ ...request, wanted: WHOLE }));
    return fault && fault.code !== NOT_PROBED
      ? problemsOf({ ...locationOf(file, site.start - 1), ...fault, severity: 'error' }, found, successor)
      : [];
  });
  const place = { specifier: `${file.url}?use`, base: file.url, importer: file.url };
  const fault = faultOf(() =>
    queries.select({ ...place, attributes: {}, wanted: NO_NAMES, resolved: { url: file.url } }),
  );
  const [, message, url, line] = /^(.*) \((?:exportMenu, )?(file:.*):(\d+)\)\.?$/s.exec(fault?.message ?? '') ?? [];
  if (!fault || message === undefined || url !== file.url) return ofIncludes;
  const own = { code: fault.code, message: message.replaceAll(file.url, 'this file') };
  const lists = sites.filter(({ kind }) => kind === 'list');
  const stale = lists.flatMap((site) => new Narrower(site, found, successor).staleItems(own));
  if (stale.length > 0) return [...ofIncludes, ...stale];
  const [start = 0, next = 0] = [0, 1].map((more) => offsetAt(file.source, { line: Number(line) + more, column: 1 }));
  const text = file.source.slice(start, next);
  const span = { start: start + text.length - text.trimStart().length, end: start + text.trimEnd().length };
  return [...ofIncludes, { ...span, ...own, severity: 'error', fixes: [] }];
}

/** `check` takes a name that no code uses yet for a type. In a file of the project, it shows whether there is one. */
function problemsOfUnused(found: FileSites, successor: Successor): Problem[] {
  return found.sites.flatMap((site) => {
    const unused = site.use?.statement?.types ?? [];
    const offered = unused.length > 0 ? Offered.at(site, found.queries) : undefined;
    const selection = unlessRefused(() => offered?.selectAsWritten(NO_NAMES));
    const url = selection?.target.module.url;
    if (!url || isInstalled(url) || !isTypeScript(url) || selection.includes.length > 0) return [];
    const isNoType = (name: string): boolean =>
      unused.some((each) => each.name === name) && !meaningOfExport(found.queries, url, name);
    return new Narrower(site, found, successor).inBraces(isNoType);
  });
}

/** TypeScript reports a plain import that leads nowhere. */
function isOurs({ code, severity }: Finding): boolean {
  return code !== NOT_PROBED && (severity === 'error' || code.includes('IMPORTSPEC'));
}

/** Examines files that all see one state of the disk, and share what the compiler has worked out from that. */
export class Examiner {
  readonly reading: Reading;
  readonly #compiler = new WatchedCompiler();
  readonly #successor: Successor;

  constructor(reading: Reading, successor: Successor) {
    this.reading = { ...reading, queries: new Queries(reading.queries.host, this.#compiler) };
    this.#successor = successor;
  }

  /** Undefined for a file that cannot be read. */
  examine(url: string): Examined | undefined {
    const dependencies = (this.#compiler.runs = new Set());
    const queries = new Queries(this.reading.queries.host, this.#compiler);
    const findings = new Findings();
    const reading = { ...this.reading, queries, findings };
    const file = readLeniently(url, reading);
    if (!file) return undefined;
    const vertex = readVertex(file, reading);
    // An import that is not used yet does not exist at run time, so only `types` would find its faults.
    for (const use of file.imports) {
      try {
        if (use.how === 'type' && use.located) new Entries(queries).add({ file, use, owner: 'project' }, use.located);
      } catch (error) {
        findings.addThrown(locationOf(file, use.offset), error);
      }
    }
    warnOfUntrueClaims(new Map([[url, vertex]]), { ...this.reading, findings });

    const own = findings.list().filter(isOurs);
    const mayHaveMenu = !file.parsed.error && file.source.includes('exportMenu');
    const hasUnused = file.imports.some(({ statement }) => statement?.types.length);
    const found = own.length > 0 || mayHaveMenu || hasUnused ? sitesOf(file, queries) : undefined;
    const problems = !found
      ? []
      : [
          ...own.flatMap((finding) => problemsOf(finding, found, this.#successor)),
          ...(mayHaveMenu ? problemsOfMenu(found, this.#successor) : []),
          ...problemsOfUnused(found, this.#successor),
        ];
    // Later runs belong to another file, or to a request.
    this.#compiler.runs = new Set();
    return { vertex, problems, dependencies, resolutions: resolutionsOf(file, queries), gist: gistOf(file) };
  }
}
