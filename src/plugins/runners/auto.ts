// The option `auto` of the test runners. It edits a file that is compiled already, so that types, the hoisting of mocks
// and the counters of coverage are as they would be without it.
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { getOrMake } from '../../base/collections.js';
import { exportName, literal } from '../../base/quoting.js';
import type { Task } from '../../base/task.js';
import { isInstalled } from '../../base/urls.js';
import { Charts, homeOf, planDetour, type Chart } from '../../compiler/start.js';
import { Workspace } from '../../hosts/tool-host.js';
import type { ImportKind, Runner } from '../../hosts/tool.js';
import { findSpec, type DetourStep, type Edit, type File, type SurveyHost } from '../../model/index.js';
import {
  findRequiredNames,
  isStatic,
  likelySpecifiers,
  parse,
  readSureOutline,
  readStatement,
} from '../../syntax/index.js';
import type { Statement } from '../../syntax/index.js';
import { FactsStore } from './facts-store.js';
import type { Mocks } from './mocks.js';
import { surveyHost } from './survey-host.js';

/** A runner treats the imports of its own packages in ways of its own. */
const OF_RUNNER = /^(?:vitest|@vitest|jest|@jest)(?:\/|$)/;

/** This module gives a compiled importer one object with the names of several files. They stay live. */
const GATHER = `module.exports = (...steps) => {
  const gathered = Object.defineProperty({}, '__esModule', { value: true });
  for (const [file, ...names] of steps) {
    for (const [wanted, exported] of names) {
      Object.defineProperty(gathered, wanted, { enumerable: true, get: () => (exported === null ? file : file[exported]) });
    }
  }
  return gathered;
};
`;

/** By their specifiers, the barrels that a file imports and that may be skipped. */
export type Barrels = Map<string, Chart>;

const pathIn = ({ url }: DetourStep): string => literal(fileURLToPath(url).replaceAll('\\', '/'));

function asStatements(steps: readonly DetourStep[], { keyword, values }: Statement): string {
  const statements = steps.flatMap((step) => {
    const taken = values.flatMap(({ name, local }) => {
      const found = step.names.find(({ wanted }) => wanted === name);
      return found ? { exported: found.exported, local } : [];
    });
    const named = taken.flatMap(({ exported, local }) =>
      exported === null ? [] : `${exportName(exported)} as ${local}`,
    );
    const namespaces = taken.filter(({ exported }) => exported === null).map(({ local }) => `* as ${local}`);
    const clauses = named.length > 0 ? [`{ ${named.join(', ')} }`, ...namespaces] : namespaces;
    if (clauses.length === 0) return `import ${pathIn(step)}`;
    return clauses.map((clause) => `${keyword} ${clause} from ${pathIn(step)}`);
  });
  return statements.join('; ');
}

function asCall(steps: readonly DetourStep[], gather: string): string {
  const lists = steps.map((step) => {
    const names = step.names.map(({ wanted, exported }) => JSON.stringify([wanted, exported]));
    return `[${[`require(${pathIn(step)})`, ...names].join(', ')}]`;
  });
  return `require(${literal(gather)})(${lists.join(', ')})`;
}

export class Auto {
  readonly #runner: Runner;
  readonly #workspace: Workspace;
  readonly #store: FactsStore;
  readonly #host: SurveyHost;
  readonly #charts: Charts;
  readonly #findMocks: () => Task<Mocks>;
  readonly #digests = new Map<Chart, string>();

  constructor(runner: Runner, workspace: Workspace, findMocks: () => Task<Mocks>) {
    this.#runner = runner;
    this.#workspace = workspace;
    this.#store = new FactsStore(workspace.disk, runner.cacheFolder, runner.setting);
    this.#host = surveyHost(runner, workspace, this.#store);
    this.#charts = new Charts(this.#host);
    this.#findMocks = findMocks;
  }

  get #kind(): ImportKind {
    return this.#runner.writeHelper ? 'require' : 'import';
  }

  #logKept(specifier: string, importer: string, reason: string): void {
    this.#workspace.facts.debug?.(`${importer} keeps the barrel ${specifier}: ${reason}`);
  }

  /** `consulted` gets the URLs of the project's files that the answer came from. */
  *barrelsOf({ url, source }: File, consulted = new Set<string>()): Task<Barrels> {
    const barrels: Barrels = new Map();
    const finder = { conditions: [], packageAt: this.#host.packageAt };
    const specifiers = isInstalled(url) ? [] : likelySpecifiers(source);
    for (const specifier of new Set(specifiers)) {
      if (OF_RUNNER.test(specifier) || findSpec(specifier, url, finder)) continue;
      const found = yield* this.#host.locate(specifier, url, this.#kind);
      const chart = found.kind === 'file' ? yield* this.#charts.of(found.url) : undefined;
      if (typeof chart === 'string') this.#logKept(specifier, url, chart);
      if (typeof chart !== 'object') continue;
      for (const { facts } of chart.files) if (!isInstalled(facts.url)) consulted.add(facts.url);
      // A mock of any file changes what runs behind it, and may change which names a star brings.
      const mocks = yield* this.#findMocks();
      const mocked = chart.files.find(({ facts }) => mocks.isMocked(facts.url));
      if (mocked) this.#logKept(specifier, url, `a test may mock ${mocked.facts.url}`);
      else barrels.set(specifier, chart);
    }
    this.#store.save();
    return barrels;
  }

  /** A text that differs whenever the edits for these barrels may. */
  *digestOf(barrels: Barrels): Task<string> {
    if (barrels.size === 0) return '';
    // A file that the runner has cached names the helper, which may have been deleted since.
    const helper = this.#runner.writeHelper?.(GATHER) ?? '';
    const mocks = yield* this.#findMocks();
    const digest = ({ files }: Chart): string => {
      const known = files.map(({ facts, whyRun, touches }) => {
        const { url, format, imports, ownNames, forwards, stars, mayChange } = facts;
        return [url, format, imports, ownNames, forwards, stars, mayChange, whyRun, touches, mocks.isSpiedOn(url)];
      });
      return createHash('sha1').update(JSON.stringify(known)).digest('hex');
    };
    const digests = [...barrels].map(([name, chart]) => [
      name,
      mocks.importsOtherPartOf(name),
      getOrMake(this.#digests, chart, () => digest(chart)),
    ]);
    return [helper, ...digests].join();
  }

  /** Why the runner would not load a step as the very module that the barrel gets. */
  *#whyAnotherCopy(step: DetourStep, barrel: string, importer: string): Task<string | undefined> {
    const { url, format } = step;
    const { leavesPackagesToNode, mayInlinePackages } = this.#runner;
    const mayBeInlined = leavesPackagesToNode && (mayInlinePackages || !isInstalled(url));
    const isForeign = isInstalled(barrel) && homeOf(url) !== homeOf(barrel);
    if (mayBeInlined && (format === 'commonjs' || isForeign)) return `the runner may load a second copy of ${url}`;
    const found = yield* this.#host.locate(fileURLToPath(url), importer, this.#kind);
    return found.kind === 'file' && found.url === url ? undefined : `the runner maps ${url} to another module`;
  }

  *#stepsFor(barrels: Barrels, specifier: string, names: string[], importer: string): Task<DetourStep[] | undefined> {
    const chart = barrels.get(specifier);
    if (!chart || names.length === 0) return undefined;
    const mocks = yield* this.#findMocks();
    const isCompiled = this.#kind === 'require';
    const { url, format } = chart.barrel.facts;
    // What a default import of CommonJS gives depends on the tool.
    if (format === 'commonjs' && names.includes('default')) return undefined;
    const isOnlyWayIn = !mocks.importsOtherPartOf(specifier);
    const isSpiedOn = (file: string): boolean => mocks.isSpiedOn(file);
    const plan = planDetour(chart, { names, importer, isCompiled, isOnlyWayIn, isSpiedOn });
    let whyKept = typeof plan === 'string' ? plan : undefined;
    const steps = typeof plan === 'string' ? [] : plan;
    for (const step of steps) whyKept ??= yield* this.#whyAnotherCopy(step, url, importer);
    if (whyKept !== undefined) {
      this.#logKept(specifier, importer, whyKept);
      return undefined;
    }
    this.#workspace.facts.debug?.(`${importer} skips the barrel ${specifier} for ${steps.length} of its files`);
    return steps;
  }

  /** `compiled` is the importer as the runner will run it: an ES module, or under Jest perhaps CommonJS. */
  *editsFor(compiled: File, barrels: Barrels): Task<Edit[]> {
    if (barrels.size === 0) return [];
    const { url, source } = compiled;
    // The text is JavaScript by now, whatever the file is called.
    const asJavaScript = `${url}.js`;
    const edits: Edit[] = [];
    const { writeHelper } = this.#runner;
    if (writeHelper) {
      const { program, error } = yield* parse(this.#host, asJavaScript, source, false);
      for (const { request, names, start, end } of error ? [] : findRequiredNames(program)) {
        const steps = yield* this.#stepsFor(barrels, request, names, url);
        if (steps) edits.push({ start, end, text: asCall(steps, writeHelper(GATHER)) });
      }
      return edits;
    }
    const outline = yield* readSureOutline(this.#host, { url: asJavaScript, source });
    for (const entry of outline?.imports.filter(isStatic) ?? []) {
      const statement = readStatement(source, entry);
      if (entry.phase || entry.attributes || statement.namespace !== undefined) continue;
      const names = statement.values.map(({ name }) => name);
      const steps = yield* this.#stepsFor(barrels, entry.specifier, names, url);
      if (steps) edits.push({ start: statement.start, end: statement.end, text: asStatements(steps, statement) });
    }
    return edits;
  }
}
