import { RUNTIME_URL } from '../src/emit/module.js';
import type { Module } from '../src/exports/types.js';
import type { Resolved } from '../src/host.js';
import { requestKey } from '../src/importer/groups.js';
import type { Chain } from './chain.js';
import type { LoadResult, ResolveContext, ResolveResult } from './types.js';
import { generatedURL } from './urls.js';

/** The statement's attributes are meant for the target, and the generated module passes them on. */
export function resolveTo(generated: string): ResolveResult {
  return { url: generated, format: 'module', importAttributes: {}, shortCircuit: true };
}

/** Answers that planning has made ready for the requests that Node is about to make. Each is given once. */
export class Prepared {
  readonly #chain: Chain;
  /** For each importer that is being linked, where its static imports lead. */
  readonly #routes = new Map<string, Map<string, Resolved>>();
  readonly #generated = new Map<string, LoadResult>();
  readonly #read = new Map<string, Module>();
  readonly #offered = new WeakSet<Module>();

  constructor(chain: Chain) {
    this.#chain = chain;
  }

  addRoutes(importer: string, routes: Map<string, Resolved>): void {
    if (routes.size > 0) this.#routes.set(importer, routes);
  }

  addGenerated(url: string, result: LoadResult): void {
    this.#generated.set(url, result);
  }

  /** Spares Node reading and resolving again. ES modules only: CommonJS with a source runs differently. */
  addRead(modules: readonly Module[]): void {
    for (const module of modules) {
      if (module.loaded && !this.#offered.has(module)) this.#read.set(module.url, module);
      this.#offered.add(module);
    }
  }

  /** Node links a file before it runs, so the first request is the statement's and any later one is an `import()`. */
  takeRoute(specifier: string, { parentURL = '', importAttributes }: ResolveContext): ResolveResult | undefined {
    const routes = this.#routes.get(parentURL);
    if (!routes) return undefined;
    const key = requestKey(specifier, importAttributes?.['type']);
    const route = routes.get(key);
    if (!route) return undefined;
    routes.delete(key);
    if (routes.size === 0) this.#routes.delete(parentURL);
    const generated = generatedURL(route.url);
    return generated ? resolveTo(generated) : { ...route, shortCircuit: true };
  }

  /** The resolution of a URL that a generated module imports. */
  known(url: string): ResolveResult | undefined {
    if (url === RUNTIME_URL) return { url, format: 'module', shortCircuit: true };
    const { formats } = this.#chain;
    return formats.has(url) ? { url, format: formats.get(url), shortCircuit: true } : undefined;
  }

  takeGenerated(url: string): LoadResult | undefined {
    const result = this.#generated.get(url);
    this.#generated.delete(url);
    return result;
  }

  takeRead(url: string): LoadResult | undefined {
    const module = this.#read.get(url);
    if (!module) return undefined;
    this.#read.delete(url);
    const routes = new Map<string, Resolved>();
    for (const { specifier, attributes } of module.requests) {
      const known = this.#chain.recall(specifier, url);
      if (known) routes.set(requestKey(specifier, attributes['type']), known);
    }
    this.addRoutes(url, routes);
    return { ...module.loaded, shortCircuit: true };
  }
}
