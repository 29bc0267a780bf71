// The hooks of `importspec/auto`. On a warm start they answer from the cache, and the compiler is never loaded.
import type { Maybe } from '../../src/base/task.js';
import { isPlainFile } from '../../src/base/urls.js';
import { after, fileOf, Loader, MODULE_SYNTAX } from '../hooks.js';
import { applyEdits, type PlacedEdits } from '../in-place.js';
import type { ServiceParts } from '../service.js';
import { Shortcuts } from '../shortcuts.js';
import type {
  Driver,
  LoadContext,
  LoadResult,
  NextLoad,
  NextResolve,
  ResolveContext,
  ResolveResult,
  Setting,
} from '../types.js';
import { SCHEME, specifierFor } from '../urls.js';
import { flush, openStore } from './cache.js';
import { passChecks, type Checks } from './checks.js';
import { hashOf } from './facts.js';
import type { Project } from './project.js';
import type { AutoService } from './service.js';
import { StoredShortcuts } from './shortcuts.js';
import type { Store } from './store.js';

/** Resolving this has a hooks thread write its cache. */
export const FLUSH = specifierFor(`${SCHEME}flush;`);

/** What is kept for a file. Most need no edit. */
export interface Answer extends Partial<PlacedEdits> {
  /** Of the source. */
  length: number;
  generated?: Array<[url: string, source: string]>;
  /** These two are there beside another loader: the hash of the source that it gave, and what the edits assume. */
  source?: string;
  checks?: Checks;
}

const STATIC_IMPORT = /\bfrom\s*(?:["']|\/[*/])/;

export class AutoLoader extends Loader<AutoService> {
  readonly #project: Project;
  readonly #store: Store | undefined;
  /** From the answers in use, until Node loads them. */
  readonly #generated = new Map<string, string>();

  /** The reasons are printed while plans are made, so none is replayed then. */
  readonly #debugging = process.env['NODE_DEBUG']?.includes('importspec');

  constructor(driver: Driver, setting: Setting, store?: Store) {
    super(driver, setting);
    this.#project = setting.project as Project;
    const { cache } = this.#project;
    this.#store = store ?? (cache === undefined ? undefined : openStore(setting, this.#project, cache, 'hooks'));
    this.shortcuts = this.#store ? new StoredShortcuts(this.packages, this.#store) : new Shortcuts(this.packages);
  }

  protected override createService(parts: ServiceParts): AutoService {
    const { AutoService } = require('./service.js') as typeof import('./service.js');
    return new AutoService(
      { ...parts, shortcuts: this.shortcuts as Shortcuts },
      this.#project,
      this.#store,
      this.extras(),
    );
  }

  /** What the hosts get beside the project's settings. */
  protected extras(): ServiceParts['extras'] {
    return {};
  }

  override resolve(specifier: string, context: ResolveContext, next: NextResolve): Maybe<ResolveResult> {
    if (specifier !== FLUSH) return super.resolve(specifier, context, next);
    flush();
    return { url: FLUSH.slice(1), shortCircuit: true };
  }

  protected override loadGenerated(url: string, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    const source = this.#generated.get(url);
    this.#generated.delete(url);
    return source === undefined
      ? super.loadGenerated(url, context, next)
      : { format: 'module', source, shortCircuit: true };
  }

  protected override loadModule(
    url: string,
    loaded: LoadResult,
    context: LoadContext,
    next: NextLoad,
  ): Maybe<LoadResult> {
    const file = fileOf(url, loaded);
    const { source } = file;
    // Most files without a format are CommonJS.
    if (!loaded.format && !MODULE_SYNTAX.test(source)) return loaded;
    const { alone } = this.setting;
    const question = isPlainFile(file.url) ? `${alone ? 'file' : 'beside'} ${file.url}` : undefined;
    const compile = (): Maybe<LoadResult> => {
      const marked = this.isMarked(url, source);
      if (!marked && !STATIC_IMPORT.test(source)) return loaded;
      return after(this.driver.run(this.service.loadAny(file, marked, question, context, next)), withSource);
    };
    const withSource = (edited: string): LoadResult => (edited === source ? loaded : { ...loaded, source: edited });
    const replay = ({ edits = [], tail = '', generated = [] }: Answer): LoadResult => {
      for (const [at, text] of generated) this.#generated.set(at, text);
      return edits.length > 0 || tail ? withSource(applyEdits(source, { edits, tail })) : loaded;
    };

    const answer = question === undefined ? undefined : this.#recall(file, question);
    if (!answer || (answer.source !== undefined && answer.source !== hashOf(source))) return compile();
    if (!answer.checks) return replay(answer);
    return after(this.driver.run(passChecks(this.driver, answer.checks, context, next)), (passed) =>
      passed ? replay(answer) : compile(),
    );
  }

  #recall({ url, source }: { url: string; source: string }, question: string): Answer | undefined {
    const answer = this.#debugging ? undefined : this.#store?.get<Answer>(question);
    // The program may have written the file since it was looked at. Leaving a file alone is right even then, unless
    // it has got a spec, so only the others are worth a second look.
    if (answer && !answer.edits && answer.length === source.length && !this.isMarked(url, source)) return answer;
    if (!this.#store?.facts.hasChanged(url)) return answer;
    this.forget();
    return undefined;
  }

  protected override forget(): void {
    this.#store?.forget();
    this.packages.forget();
    this.shortcuts?.forget();
    super.forget();
  }
}
