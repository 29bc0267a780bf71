import { readURL } from '../src/files.js';
import type { Attributes, Host, Resolved } from '../src/host.js';
import { NAMESPACE } from '../src/plan/choose.js';
import { wait, type Maybe, type Task } from '../src/task.js';
import { isAnotherLoader, type Caller } from './caller.js';
import type { Driver, LoadContext, NextLoad, NextResolve, ResolveContext } from './types.js';
import { addressURL, KNOCK, specifierFor } from './urls.js';

/** The call of the load hook during which planning happens. */
export interface LoadCall {
  context: LoadContext;
  next: NextLoad;
  caller: Caller;
}

/** What a knock on the resolve hook has shown. */
interface Answer {
  next: NextResolve;
  conditions: readonly string[];
  caller: Caller;
  keepsQueries: boolean;
}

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

  constructor(driver: Driver) {
    this.#driver = driver;
  }

  forget(): void {
    this.#answer = undefined;
  }

  /** Throws, so that Node neither loads nor remembers anything for the request. */
  answer(specifier: string, { conditions }: ResolveContext, next: NextResolve, caller: Caller): never {
    this.#answer = { next, conditions, caller, keepsQueries: specifier === KNOCK };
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
    { next, caller }: LoadCall,
    loadConditions: LoadContext['conditions'],
  ): Task<{ host: Host; conditions: readonly string[] }> {
    const { next: nextResolve, conditions } = this.#answer ?? (yield* this.knock());
    const driver = this.#driver;
    const contested = function* (chain: Chain): Task<boolean> {
      return isAnotherLoader(caller) || isAnotherLoader((yield* chain.knock()).caller);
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

  #resolve(next: NextResolve, specifier: string, context: ResolveContext): Maybe<Resolved> {
    if (this.#driver.inThread) return this.remember(next(specifier, context) as Resolved);
    // Calls of one `nextResolve` share one context, so they must not overlap.
    const resolved = this.#queue.then(async () => this.remember(await next(specifier, context)));
    this.#queue = resolved.catch(() => {});
    return resolved;
  }

  remember({ url, format }: Resolved): Resolved {
    this.formats.set(url, format);
    return { url, format };
  }
}
