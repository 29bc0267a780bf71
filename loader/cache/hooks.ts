// The hooks of `importspec/auto`. On a warm start they answer from the cache, and the compiler is never loaded.
import { after, type Maybe } from '../../src/base/task.js';
import { isFileWithoutQuery } from '../../src/base/urls.js';
import { Disk } from '../../src/disk/disk.js';
import type { Host } from '../../src/model/index.js';
import { mayBeModule, mayTakeNames } from '../../src/syntax/marks.js';
import { mayBeESM, SpecHooks } from '../hooks.js';
import { applyEdits, fileOf, type PlacedEdits } from '../in-place.js';
import type { ServiceParts } from '../service.js';
import { Shortcuts } from '../shortcuts.js';
import type {
  Driver,
  HookLayer,
  LoadContext,
  LoadResult,
  NextLoad,
  NextResolve,
  ResolveContext,
  ResolveResult,
} from '../types.js';
import { SCHEME, specifierFor } from '../urls.js';
import { flush } from './cache.js';
import { passChecks, type Checks } from './checks.js';
import { hashOf } from './facts.js';
import { settingsFor, type AutoSetting } from './project.js';
import type { AutoService } from './service.js';
import { storedAnswers } from './shortcuts.js';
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

export class CacheLayer implements HookLayer {
  readonly #inner: SpecHooks;
  readonly #parts: Pick<ServiceParts, 'driver' | 'setting' | 'disk'> & { shortcuts: Shortcuts };
  readonly #store: Store | undefined;
  #service: AutoService | undefined;
  /** The generated modules of the answers in use, until Node loads them. */
  readonly #generated = new Map<string, string>();
  /** The reasons are printed while plans are made, so none is replayed then. */
  readonly #debugging = process.env['NODE_DEBUG']?.includes('importspec');

  constructor(driver: Driver, setting: AutoSetting, store: Store | undefined, onBarrel: Host['onBarrel']) {
    const disk = store?.facts.disk ?? new Disk();
    this.#store = store;
    this.#parts = { driver, setting, disk, shortcuts: new Shortcuts(disk, store && storedAnswers(disk, store)) };
    this.#inner = new SpecHooks({ ...this.#parts, extras: { ...settingsFor(setting.project, disk), onBarrel } });
  }

  resolve(specifier: string, context: ResolveContext, next: NextResolve): Maybe<ResolveResult> {
    if (specifier !== FLUSH) return this.#inner.resolve(specifier, context, next);
    flush();
    return { url: FLUSH.slice(1), shortCircuit: true };
  }

  load(url: string, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    const source = this.#generated.get(url);
    if (this.#generated.delete(url)) return { format: 'module', source, shortCircuit: true };
    if (this.#inner.isGenerated(url)) return this.#inner.load(url, context, next);
    return after(this.#inner.read(url, context, next), (loaded) =>
      mayBeESM(loaded) ? this.#edit(url, loaded, context, next) : loaded,
    );
  }

  #edit(url: string, loaded: LoadResult, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    const file = fileOf(url, loaded);
    const { source } = file;
    // Most files without a format are CommonJS.
    if (!loaded.format && !mayBeModule(source)) return loaded;
    const { noOtherLoaders } = this.#parts.setting;
    const question = isFileWithoutQuery(file.url) ? `${noOtherLoaders ? 'file' : 'beside'} ${file.url}` : undefined;
    const compile = (): Maybe<LoadResult> => {
      const marked = this.#inner.mayHaveSpecs(url, source);
      if (!marked && !mayTakeNames(source)) return loaded;
      this.#service ??= new (require('./service.js') as typeof import('./service.js')).AutoService(
        this.#inner.service,
        this.#store,
      );
      return after(
        this.#parts.driver.run(this.#service.loadAny({ file, marked, question }, context, next)),
        withSource,
      );
    };
    const withSource = (edited: string): LoadResult => (edited === source ? loaded : { ...loaded, source: edited });
    const replay = ({ edits = [], tail = '', generated = [] }: Answer): LoadResult => {
      for (const [at, text] of generated) this.#generated.set(at, text);
      return edits.length > 0 || tail ? withSource(applyEdits(source, { edits, tail })) : loaded;
    };

    const answer = question === undefined ? undefined : this.#recall(file, question);
    if (!answer || (answer.source !== undefined && answer.source !== hashOf(source))) return compile();
    if (!answer.checks) return replay(answer);
    return after(this.#parts.driver.run(passChecks(this.#parts.driver, answer.checks, context, next)), (passed) =>
      passed ? replay(answer) : compile(),
    );
  }

  #recall({ url, source }: { url: string; source: string }, question: string): Answer | undefined {
    const answer = this.#debugging ? undefined : this.#store?.get<Answer>(question);
    // The program may have written the file since it was looked at. Leaving a file alone is right even then, unless
    // it has got a spec, so only the others are worth a second look.
    if (answer && !answer.edits && answer.length === source.length && !this.#inner.mayHaveSpecs(url, source))
      return answer;
    if (!this.#store?.facts.hasChanged(url)) return answer;
    this.#forget();
    return undefined;
  }

  chainChanged(): void {
    this.#inner.chainChanged();
    this.#forget();
  }

  #forget(): void {
    const { disk, shortcuts } = this.#parts;
    for (const part of [this.#store, disk, shortcuts, this.#inner, this.#service]) part?.forget();
  }
}
