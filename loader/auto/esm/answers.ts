// Beside another loader, importspec asks the chain of hooks about a graph before Node does. The answers are kept here
// and handed to Node, so that no hook hears a question twice.
import { isPromise, type Maybe } from '../../../src/base/task.js';
import { decode } from '../../../src/base/text.js';
import { extensionOf, type Attributes } from '../../../src/base/urls.js';
import type { Resolved } from '../../../src/model/index.js';
import { hasHooksThread } from '../../node/other-loaders.js';
import { compilesAsScript } from '../../node/require.js';
import type { LoadResult } from '../../types.js';

/** A hook that has thrown is not asked again either. */
export type Outcome<T> = { value: T } | { error: unknown };

export function replay<T extends object>(outcome: Outcome<T>): T & { shortCircuit: true } {
  if ('error' in outcome) throw outcome.error;
  return { ...outcome.value, shortCircuit: true };
}

/** Calls a hook, which may be asynchronous, and tells what came of it. */
export function observe<T extends object>(call: () => Maybe<T>, tell: (outcome: Outcome<T>) => void): Maybe<T> {
  const succeed = (value: T): T => {
    // Node merges each answer into one object, and may hand that very object out again.
    tell({ value: { ...value } });
    return value;
  };
  const fail = (error: unknown): never => {
    tell({ error });
    throw error;
  };
  let result: Maybe<T>;
  try {
    result = call();
  } catch (error) {
    return fail(error);
  }
  return isPromise(result) ? result.then(succeed, fail) : succeed(result);
}

/** Tells apart the questions about one URL or from one importer. */
export function keyOf(name: string, attributes: Attributes): string {
  const entries = Object.entries(attributes);
  return entries.length === 0 ? name : `${name}\0${JSON.stringify(entries)}`;
}

/** By the URL that was loaded or that has imported, and then by `keyOf`. */
export class Outcomes<T> {
  readonly #byURL = new Map<string, Map<string, Outcome<T>>>();

  get isEmpty(): boolean {
    return this.#byURL.size === 0;
  }

  get(url: string, key: string): Outcome<T> | undefined {
    return this.#byURL.get(url)?.get(key);
  }

  allOf(url: string): ReadonlyMap<string, Outcome<T>> {
    return this.#byURL.get(url) ?? new Map();
  }

  set(url: string, key: string, outcome: Outcome<T>): void {
    this.#byURL.set(url, (this.#byURL.get(url) ?? new Map<string, Outcome<T>>()).set(key, outcome));
  }

  delete(url: string, key: string): void {
    const outcomes = this.#byURL.get(url);
    outcomes?.delete(key);
    if (outcomes?.size === 0) this.#byURL.delete(url);
  }

  addFrom(other: Outcomes<T>, isWanted: (url: string) => boolean): void {
    for (const [url, outcomes] of other.#byURL) {
      if (!isWanted(url)) continue;
      for (const [key, outcome] of outcomes) this.set(url, key, outcome);
    }
  }
}

/** The answers that Node has not asked for yet. Those about a left-out file stay until an `import()` needs that file. */
export class Answers {
  readonly resolved = new Outcomes<Resolved>();
  readonly loaded = new Outcomes<LoadResult>();
  /** What Node has been given for the CommonJS files that it has imported, whose names a later plan may need. */
  readonly #scripts = new Map<string, LoadResult>();
  readonly #inThread: boolean;

  constructor(inThread: boolean) {
    this.#inThread = inThread;
  }

  scriptAt(url: string): LoadResult | undefined {
    return this.#scripts.get(url);
  }

  noteImported(url: string, { format, source }: LoadResult): void {
    // A hooks thread gives its buffers away.
    if (format?.startsWith('commonjs')) this.#scripts.set(url, { format, source: source && decode(source) });
  }

  /** Undefined where Node has to ask the chain after all. */
  takeLoaded(url: string, attributes: Attributes): LoadResult | undefined {
    const key = keyOf('', attributes);
    const outcome = this.loaded.get(url, key);
    if (!outcome) return undefined;
    this.loaded.delete(url, key);
    const loaded = replay(outcome);
    const { format, source } = loaded;
    // Node gives CommonJS another `require` if it has seen the source come from a hooks thread.
    if (format?.startsWith('commonjs') && source && this.#inThread && hasHooksThread()) return undefined;
    if (format) return loaded;
    // An answer that was got under `require` may lack the format, which Node would find from the syntax.
    if (!source || extensionOf(url) !== '.js') return undefined;
    return { ...loaded, format: compilesAsScript(decode(source)) ? 'commonjs' : 'module' };
  }
}
