import { readURL } from '../src/files.js';
import type { Attributes, Host, Resolved } from '../src/host.js';
import { NAMESPACE } from '../src/plan/choose.js';
import { wait, type Maybe, type Task } from '../src/task.js';
import { isFollowed } from './neighbours.js';
import type { Driver, LoadContext, NextLoad, NextResolve, ResolveContext } from './types.js';
import { addressURL, KNOCK, specifierFor } from './urls.js';

/** The call of the load hook during which planning happens. */
export interface LoadCall {
  context: LoadContext;
  next: NextLoad;
  /** Whether another loader runs ahead of this one. */
  overtaken: () => boolean;
}

/** What a knock on the resolve hook has shown. */
interface Answer {
  next: NextResolve;
  conditions: readonly string[];
  overtaken: () => boolean;
  keepsQueries: boolean;
}

const folderKey = (specifier: string, parentURL: string): string =>
  `${parentURL.slice(0, parentURL.lastIndexOf('/'))}\0${specifier}`;

const ANSWERED = new Error('importspec has answered its own request.');

/**
 * Node's chain of hooks, as a host. A load hook is given no way to resolve, so the loader sends a request of its own
 * down the chain, and keeps the `nextResolve` that comes with it.
 */
export class Chain {
  /** The format of each URL that was resolved here: generated modules import those without resolving them again. */
  readonly formats = new Map<string, Resolved['format']>();
  readonly #driver: Driver;
  #answer: Answer | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  /** Node resolves a relative path alike for a whole folder. Another loader may not, and then this is null. */
  #byFolder: Map<string, Resolved> | null | undefined;

  constructor(driver: Driver) {
    this.#driver = driver;
  }

  forget(): void {
    this.#answer = undefined;
    this.#byFolder = undefined;
  }

  /** Throws, so that Node neither loads nor remembers anything for the request. */
  answer(specifier: string, { conditions }: ResolveContext, next: NextResolve, overtaken: () => boolean): never {
    this.#answer = { next, conditions, overtaken, keepsQueries: specifier === KNOCK };
    throw ANSWERED;
  }

  *knock(): Task<Answer> {
    try {
      yield* wait(this.#driver.knock(KNOCK));
    } catch (error) {
      if (!this.#answer) throw error;
    }
    return this.#answer as Answer;
  }

  *connect(
    { next, overtaken }: LoadCall,
    loadConditions: LoadContext['conditions'],
  ): Task<{ host: Host; conditions: readonly string[] }> {
    const { next: nextResolve, conditions } = this.#answer ?? (yield* this.knock());
    const driver = this.#driver;
    const contested = function* (chain: Chain): Task<boolean> {
      return overtaken() || (yield* chain.knock()).overtaken();
    };
    let verdict: Maybe<boolean> | undefined;
    const host: Host = {
      resolve: (specifier, parentURL, importAttributes) =>
        this.#resolve(nextResolve, specifier, { parentURL, importAttributes, conditions }),
      load({ url, format }: Resolved, importAttributes: Attributes) {
        driver.watch?.(url);
        // Node merges this into a context that the call shares, and some releases leave the last source there.
        return next(url, { format, importAttributes, conditions: loadConditions, source: undefined });
      },
      peek(url) {
        driver.watch?.(url);
        return readURL(url);
      },
      library: driver.library,
      builtinNames: driver.builtinNames,
      contested: () => (verdict ??= driver.run(contested(this))),
      hooksAtFirstUse: driver.inThread,
      planLater: (specifier, importer) =>
        specifierFor(
          addressURL({
            kind: 'import',
            importer,
            order: { specifier, base: importer, attributes: {}, ask: NAMESPACE },
          }),
        ),
    };
    return { host, conditions };
  }

  /** What a request has resolved to before, where that is sure to hold still. */
  recall(specifier: string, parentURL: string): Resolved | undefined {
    return this.#byFolder?.get(folderKey(specifier, parentURL));
  }

  #resolve(next: NextResolve, specifier: string, context: ResolveContext & { parentURL: string }): Maybe<Resolved> {
    const known = this.recall(specifier, context.parentURL);
    if (known) return known;
    const task = this.#resolveAnew(next, specifier, context);
    if (this.#driver.inThread) return this.#driver.run(task);
    // Calls of one `nextResolve` share one context, so they must not overlap.
    const resolved = this.#queue.then(() => this.recall(specifier, context.parentURL) ?? this.#driver.run(task));
    this.#queue = resolved.catch(() => {});
    return resolved;
  }

  *#resolveAnew(next: NextResolve, specifier: string, context: ResolveContext & { parentURL: string }): Task<Resolved> {
    const resolved = this.remember(yield* wait(next(specifier, context)));
    if (!/^\.\.?\//.test(specifier) || !/^file:[^?#]*$/.test(context.parentURL)) return resolved;
    if (this.#byFolder === undefined) {
      this.#byFolder = (yield* wait(isFollowed((refused) => next(refused, context)))) ? null : new Map();
    }
    this.#byFolder?.set(folderKey(specifier, context.parentURL), resolved);
    return resolved;
  }

  remember({ url, format }: Resolved): Resolved {
    this.formats.set(url, format);
    return { url, format };
  }
}
