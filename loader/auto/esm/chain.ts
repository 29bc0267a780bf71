// The chain of hooks behind importspec, as one call of the load hook can reach it. It asks each question once.
import { checksum } from '../../../src/base/checksum.js';
import { wait, type Task } from '../../../src/base/task.js';
import { decode } from '../../../src/base/text.js';
import type { Attributes } from '../../../src/base/urls.js';
import type { Resolved } from '../../../src/model/index.js';
import { SpecHooks } from '../../hooks.js';
import { ask } from '../../question.js';
import type { Driver, LoadContext, LoadResult, NextLoad } from '../../types.js';
import { ownURLOf, resolveName } from '../../urls.js';
import { Answers, keyOf, observe, Outcomes, replay, type Outcome } from './answers.js';
import type { Confirmation } from './kept-plan.js';
import type { Tsx } from './tsx.js';

/** Answers for the files that Node would have loaded before the other loaders came. Undefined for any other file. */
export interface PastTheChain {
  resolve(specifier: string, parentURL: string): Resolved | undefined;
  load(url: string, format: LoadContext['format']): LoadResult | undefined;
}

export interface ChainParts {
  driver: Driver;
  /** The hooks for specs. */
  inner: SpecHooks;
  /** What was asked for earlier plans, and has not been handed to Node. */
  earlier: Answers;
  past: PastTheChain;
}

/** The call of the load hook. */
export interface LoadCall {
  url: string;
  context: LoadContext;
  next: NextLoad;
}

export const hashOf = ({ source }: LoadResult): string => checksum(decode(source ?? ''));

export class Chain {
  readonly resolved = new Outcomes<Resolved>();
  /** The modules that have been read, with their specs served. */
  readonly prepared = new Map<string, LoadResult>();
  readonly inner: SpecHooks;
  /** Set where tsx is all that the chain has. */
  readonly tsx: Tsx | undefined;
  readonly #loaded = new Outcomes<LoadResult>();
  readonly #parts: ChainParts;
  readonly #call: LoadCall;
  /** The context as Node gave it. Node merges into that object whatever any hook passes on. */
  readonly #given: LoadContext;
  #root: Outcome<LoadResult> | undefined;

  constructor(parts: ChainParts, call: LoadCall, tsx: Tsx | undefined) {
    this.tsx = tsx;
    this.#parts = parts;
    this.#call = call;
    this.#given = { ...call.context };
    this.inner = parts.inner;
  }

  *#ask(specifier: string, parentURL: string, attributes: Attributes): Task<Resolved> {
    const tsx = Object.keys(attributes).length === 0 ? this.tsx : undefined;
    const recalled = tsx?.recall(specifier, parentURL);
    if (recalled) return recalled;
    const resolved = yield* ask(this.#parts.driver, specifier, parentURL, attributes);
    tsx?.note(specifier, parentURL, resolved);
    return resolved;
  }

  *resolve(specifier: string, parentURL: string, attributes: Attributes = {}): Task<Resolved> {
    const { earlier, past } = this.#parts;
    const own = ownURLOf(specifier);
    const named = own === undefined ? undefined : resolveName(own);
    if (named) return named;
    const key = keyOf(specifier, attributes);
    let outcome = this.resolved.get(parentURL, key) ?? earlier.resolved.get(parentURL, key);
    try {
      outcome ??= {
        value: past.resolve(specifier, parentURL) ?? (yield* this.#ask(specifier, parentURL, attributes)),
      };
    } catch (error) {
      outcome = { error };
    }
    this.resolved.set(parentURL, key, outcome);
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  }

  /** Stands for the hook's own `next`. */
  readonly next: NextLoad = (url, context) => {
    const { earlier, past } = this.#parts;
    const attributes = context.importAttributes ?? {};
    const isRoot = url === this.#call.url;
    const key = keyOf('', attributes);
    const known = (isRoot ? this.#root : this.#loaded.get(url, key)) ?? earlier.loaded.get(url, key);
    if (known) return replay(known);
    const script = isRoot ? undefined : earlier.scriptAt(url);
    if (script) return script;
    const call = (): ReturnType<NextLoad> => {
      this.restoreContext();
      return past.load(url, context.format) ?? this.#call.next(url, isRoot ? this.#call.context : context);
    };
    return observe(call, (outcome) => {
      if (isRoot) this.#root = outcome;
      // Under `require`, Node's last step cannot read all that it can for an import, so its error says nothing.
      else if ('value' in outcome || this.#given.importAttributes) this.#loaded.set(url, key, outcome);
    });
  };

  contextFor({ format }: Resolved, attributes: Attributes = {}): LoadContext {
    const { conditions } = this.#given;
    // Under `require`, Node refuses the null that its own resolver gives for a format. Some releases leave the last source in the context.
    return { format: format ?? undefined, importAttributes: attributes, conditions, source: undefined };
  }

  /** The root as the chain gives it. */
  *readRoot(): Task<LoadResult> {
    return yield* wait(this.next(this.#call.url, this.#given));
  }

  /** A module with its specs served. */
  *load(resolved: Resolved, attributes: Attributes = {}): Task<LoadResult> {
    const { url } = resolved;
    const known = this.prepared.get(url);
    if (known) return known;
    const context = url === this.#call.url ? { ...this.#given } : this.contextFor(resolved, attributes);
    const loaded = { ...(yield* wait(this.inner.load(url, context, this.next))) };
    this.prepared.set(url, loaded);
    return loaded;
  }

  /** Reading other modules changes the context, and both Node and the next hook look at it. */
  restoreContext(): void {
    const { context } = this.#call;
    for (const key of Object.keys(context)) {
      if (!(key in this.#given)) Reflect.deleteProperty(context, key);
    }
    Object.assign(context, this.#given);
  }

  /** Whether the chain gives each file the source and the imports that a stored plan was made from. */
  *confirms(confirmations: readonly Confirmation[]): Task<boolean> {
    try {
      for (const { url, format, hash, imports } of confirmations) {
        if (hashOf(yield* this.load({ url, format })) !== hash) return false;
        for (const { specifier, url: expected } of imports) {
          if ((yield* this.resolve(specifier, url)).url !== expected) return false;
        }
      }
      return true;
    } catch {
      // A hook or a spec has refused a file. The planner meets that error again, and leaves it for Node to report.
      return false;
    }
  }

  /** Keeps the answers about some files for Node, which is about to ask the same. */
  handOver(isWanted: (url: string) => boolean): void {
    const { earlier } = this.#parts;
    earlier.resolved.addFrom(this.resolved, isWanted);
    earlier.loaded.addFrom(this.#loaded, isWanted);
    earlier.loaded.delete(this.#call.url, keyOf('', this.#given.importAttributes ?? {}));
  }
}
