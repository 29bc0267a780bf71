// Asks the chain of hooks whether it loads a plan's files as the plan expects. Node would ask it the same, so the
// answers are kept for Node, and each loader hears each question once.
import { wait, type Task } from '../../src/base/task.js';
import { decode } from '../../src/base/text.js';
import type { Attributes } from '../../src/base/urls.js';
import type { Resolved, StartPlan } from '../../src/model/index.js';
import { SpecHooks } from '../hooks.js';
import { ask } from '../question.js';
import type { Driver, LoadContext, LoadResult, NextLoad } from '../types.js';
import { ownURLOf, resolveName } from '../urls.js';
import { checksum } from './facts.js';

/** A plan with what it needs in order to be used again. */
export interface KeptPlan {
  plan: StartPlan;
  /** The specifiers that Node has to resolve each time, because it warns of them. */
  asked: string[];
  /** Only a plan that was read through the chain has these: for each file, the hash of the source that the chain gave. */
  hashes?: string[] | undefined;
}

/** The chain, for the length of one call of the load hook. */
export class Chain {
  /** By the importer's URL and the specifier, and by the URL. */
  readonly resolved = new Map<string, Resolved>();
  readonly loaded = new Map<string, LoadResult>();
  readonly context: LoadContext;
  readonly next: NextLoad;
  readonly inner: SpecHooks;
  readonly #driver: Driver;
  readonly #given: LoadContext;

  constructor(driver: Driver, inner: SpecHooks, context: LoadContext, next: NextLoad) {
    [this.#driver, this.inner, this.context, this.next] = [driver, inner, context, next];
    this.#given = { format: context.format, importAttributes: context.importAttributes };
  }

  *resolve(specifier: string, parentURL: string, attributes: Attributes = {}): Task<Resolved> {
    const own = ownURLOf(specifier);
    const key = `${parentURL}\0${specifier}`;
    const known = own === undefined ? attributes['type'] === undefined && this.resolved.get(key) : resolveName(own);
    if (known) return known;
    const resolved = yield* ask(this.#driver, specifier, parentURL, attributes);
    if (attributes['type'] === undefined) this.resolved.set(key, resolved);
    return resolved;
  }

  contextFor({ format }: Resolved): LoadContext {
    return {
      format: format ?? undefined,
      importAttributes: {},
      conditions: this.context.conditions,
      source: undefined,
    };
  }

  /** A module with its specs served. */
  *load(resolved: Resolved): Task<LoadResult> {
    const loaded =
      this.loaded.get(resolved.url) ??
      (yield* wait(this.inner.load(resolved.url, this.contextFor(resolved), this.next)));
    // Node merges each answer into one object, and may hand that very object out again.
    return this.loaded.set(resolved.url, { ...loaded }).get(resolved.url) as LoadResult;
  }

  /** Reading other modules has overwritten the context, and Node still looks at it. */
  restore(): void {
    Object.assign(this.context, this.#given);
  }

  *confirms({ plan: { files }, hashes }: KeptPlan): Task<boolean> {
    try {
      for (const [index, { url, format, imports, standsFor = url }] of files.entries()) {
        const hash = hashes?.[index];
        if (
          hash &&
          checksum(
            decode(
              (yield* this.load({
                url: standsFor,
                format: standsFor === url ? format : files.find((file) => file.url === standsFor)?.format,
              })).source ?? '',
            ),
          ) !== hash
        )
          return false;
        for (const [specifier, to] of imports ?? [])
          if ((yield* this.resolve(specifier, standsFor)).url !== files[to]?.url) return false;
      }
      return true;
    } catch {
      return false;
    }
  }
}
