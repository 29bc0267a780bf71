import { fileURLToPath, pathToFileURL } from 'node:url';
import { emitCommonJS, emitModule, emitUnreadable } from '../src/emit/module.js';
import { ImportSpecError } from '../src/errors.js';
import { parse } from '../src/exports/ast.js';
import { isUnreadable } from '../src/exports/describe.js';
import { lex } from '../src/exports/lex.js';
import type { Context, Module } from '../src/exports/types.js';
import { rewriteImporter } from '../src/importer/rewrite.js';
import { findStatements } from '../src/importer/statements.js';
import { NAMESPACE, targetOf, type Order } from '../src/plan/choose.js';
import { createContext, plan, type Plan } from '../src/plan/plan.js';
import { findSpec, type Located } from '../src/spec/alias.js';
import { hasSpec, SPEC_IN_SOURCE } from '../src/spec/detect.js';
import { wait, type Task } from '../src/task.js';
import { Chain, type LoadCall } from './chain.js';
import { isPlainPath } from './plain-path.js';
import { Prepared, resolveTo } from './prepared.js';
import type { Driver, LoadResult, NextResolve, ResolveContext, ResolveResult } from './types.js';
import { addressURL, fieldsOf, generatedURL, parseAddress, SCHEME, specifierFor, toURL, type Address } from './urls.js';
import { plainWrapper } from './wrapper.js';

const REGISTER_LAST =
  'Another loader took the spec off its specifier before importspec saw it. Register that loader first, on the ' +
  'command line: node --import tsx --import importspec/register';

/** What the hooks do once a module concerns them. */
export class Service {
  readonly prepared: Prepared;
  readonly #chain: Chain;
  readonly #modules = new Map<string, Module>();
  #serial = 0;

  constructor(driver: Driver) {
    this.#chain = new Chain(driver);
    this.prepared = new Prepared(this.#chain);
  }

  chainChanged(): void {
    this.#chain.forget();
  }

  /** Resolves a specifier that the loader or the library has made. */
  *resolveOwn(
    specifier: string,
    context: ResolveContext,
    next: NextResolve,
    overtaken: () => boolean,
  ): Task<ResolveResult> {
    if (specifier.startsWith(`${SCHEME}knock`)) this.#chain.answer(specifier, context, next, overtaken);
    if (!specifier.startsWith(`${SCHEME}behalf;`)) return resolveTo(generatedURL(specifier) ?? specifier);
    const [, wanted = '', parentURL] = fieldsOf(specifier);
    return yield* this.resolve(wanted, { ...context, parentURL }, next);
  }

  /** Leaves the target to be found at the load, when the loaders that were ahead of this one can be consulted. */
  resolveAtLoad(spec: Located, { parentURL = workingURL(), importAttributes }: ResolveContext): ResolveResult {
    const order: Order = { ...spec, base: spec.base || parentURL, attributes: { ...importAttributes }, ask: NAMESPACE };
    return resolveTo(addressURL({ kind: 'import', importer: parentURL, order }));
  }

  /** Resolves an `import()`, a `require()` or an `import.meta.resolve()` of a spec. Planning waits for the load. */
  *resolve(specifier: string, context: ResolveContext, next: NextResolve): Task<ResolveResult> {
    const importer = context.parentURL ?? workingURL();
    const { conditions, importAttributes } = context;
    const kind = importAttributes === undefined ? 'require' : 'import';
    const located = findSpec(specifier, importer, conditions);
    if (!located || (kind === 'require' && isPlainPath(specifier, importer))) {
      return yield* wait(next(specifier, { parentURL: importer }));
    }
    let target = targetOf(located, importer, conditions);
    // `require` resolves from the requiring file, whatever parent it is told.
    if (kind === 'require' && located.base !== importer && target.startsWith('.')) {
      target = fileURLToPath(new URL(target, located.base));
    }
    const resolved = yield* wait(next(target, { parentURL: located.base }));
    if (kind === 'import') this.#chain.remember(resolved);
    const order: Order = {
      ...located,
      resolved,
      attributes: { ...importAttributes },
      ask: NAMESPACE,
    };
    // The URL holds the target's, so a spec follows a mock that comes or goes.
    const url = addressURL({ kind, importer, order });
    return kind === 'require' ? { url, format: 'commonjs', shortCircuit: true } : resolveTo(url);
  }

  *loadGenerated(url: string, call: LoadCall): Task<LoadResult> {
    if (hasSpec(url)) {
      const problem = `${REGISTER_LAST}. A spec in a package's "exports" is not supported; "imports" is.`;
      throw new ImportSpecError('UNSUPPORTED', problem, { specifier: url });
    }
    const ready = this.prepared.takeGenerated(url);
    if (ready) return ready;
    const address = parseAddress(url);
    return yield* this.#withContext(call, (context) => this.#generate(context, address));
  }

  *#generate(context: Context, address: Address): Task<LoadResult> {
    const { kind, order, importer } = address;
    if (kind === 'require' && order.resolved?.url.startsWith('file:')) {
      // `require` does not say what format a file has, and under tsx its syntax does not tell.
      order.resolved.format ??= (yield* wait(context.host.resolve(order.resolved.url, importer, {}))).format;
    }
    try {
      const result = yield* plan(context, order, importer);
      if (kind === 'import') this.prepared.addRead(result.loads);
      return this.#emit(address, result);
    } catch (error) {
      if (!isUnreadable(error) || kind === 'require') throw error;
      return this.#emit(address, error);
    }
  }

  *loadImporter(url: string, loaded: LoadResult, source: string, call: LoadCall): Task<LoadResult> {
    const lexed = lex(source);
    if (!lexed) {
      if (loaded.format?.startsWith('module'))
        yield* this.#withContext(call, (context) => refuseIfValid(context, url, source));
      return loaded;
    }
    // What has no module syntax has no static imports.
    if (!lexed[3] && !loaded.format?.startsWith('module')) return loaded;
    const publish = (order: Order, importer: string, outcome: Plan | ImportSpecError): string => {
      const resolved = outcome instanceof Error ? undefined : outcome.choice.target.resolved;
      const address: Address = { kind: 'import', importer, order: { ...order, resolved } };
      const at = addressURL(address);
      this.prepared.addGenerated(at, this.#emit(address, outcome));
      return specifierFor(at);
    };
    const rewritten = yield* this.#withContext(call, (context) => {
      const statements = findStatements(source, lexed, url, context.conditions);
      return rewriteImporter(context, { url, source, lexed, statements }, { publish });
    });
    // Without its spec, a request that is routed to its target still gets there. Any other would come unfiltered.
    const [fragile] =
      [...rewritten.routes].find(([key, route]) => generatedURL(route.url) && !key.startsWith('#')) ?? [];
    if (fragile && call.overtaken() && !(yield* this.#chain.knock()).keepsQueries) {
      throw new ImportSpecError('UNSUPPORTED', REGISTER_LAST, { specifier: fragile.split('\0')[0], importer: url });
    }
    this.prepared.addRoutes(url, rewritten.routes);
    this.prepared.addRead(rewritten.loads);
    return rewritten.source === source ? loaded : { ...loaded, source: rewritten.source };
  }

  *loadWrapper(url: string, call: LoadCall): Task<LoadResult> {
    const source = yield* this.#withContext(call, (context) => plainWrapper(context, url, call.context.format));
    return source === undefined ? yield* wait(call.next(url, call.context)) : asModule(source);
  }

  *#withContext<T>(call: LoadCall, work: (context: Context) => Task<T>): Task<T> {
    const { format, importAttributes, conditions: loadConditions } = call.context;
    const { host, conditions } = yield* this.#chain.connect(call, loadConditions);
    try {
      return yield* work(createContext(host, conditions, this.#modules));
    } finally {
      // Reading other modules has overwritten these, and a loader ahead of this one may still look at them.
      Object.assign(call.context, { format, importAttributes });
    }
  }

  #emit({ kind, importer, order }: Address, outcome: Plan | ImportSpecError): LoadResult {
    if (outcome instanceof Error) {
      const { problem, target = '' } = outcome;
      return asModule(
        emitUnreadable(target, order.ask.names, problem, { specifier: order.specifier, importer, target }),
      );
    }
    if (kind === 'require') return { format: 'commonjs', source: emitCommonJS(outcome), shortCircuit: true };
    return asModule(
      emitModule(outcome, (source) => {
        const url = toURL(['state', String(++this.#serial)]);
        this.prepared.addGenerated(url, asModule(source));
        return specifierFor(url);
      }),
    );
  }
}

/** A syntax error is Node's to report. But a sound file that the lexer fails on would run with its specs misread. */
function* refuseIfValid({ host }: Context, url: string, source: string): Task<void> {
  if (!SPEC_IN_SOURCE.test(source) || (yield* parse(host, url, source, true)).error) return;
  const problem = 'es-module-lexer cannot read this file. Simplify its import statements, or use import().';
  throw new ImportSpecError('UNSUPPORTED', problem, { importer: url });
}

const workingURL = (): string => pathToFileURL('./').href;

function asModule(source: string): LoadResult {
  return { format: 'module', source, shortCircuit: true };
}
