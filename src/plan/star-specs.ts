// What `export ... from` a spec brings to the module that writes it, as seen by a spec on that module.
import { ImportSpecError, isKind, LIMITS } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { keep, remember } from '../exports/cache.js';
import { originOf } from '../exports/names.js';
import { emptyModule, targetFor, WHOLE, type Located, type Module, type SpecImport } from '../model/index.js';
import type { Context } from './context.js';
import { draft } from './plan.js';

/**
 * Describes the generated module of a spec as if it were a file. Stars may lead in a loop, and then each is described
 * again from what the others showed last time, until none gains a name.
 */
export class StarSpecs {
  inLoop = false;
  readonly #context: () => Context;
  readonly #open = new Set<string>();
  readonly #thisRound = new Set<string>();
  readonly #modules = new Map<string, Module>();
  #changed = false;
  /** A name that is missing in one round may come in the next. */
  #missing: unknown;

  constructor(context: () => Context) {
    this.#context = context;
  }

  *describe(spec: Located, importer: string, names: string[] | undefined): Task<Module> {
    const context = this.#context();
    const key = `importspec:${JSON.stringify([spec.specifier, importer, names])}`;
    const request: SpecImport = { ...spec, importer, attributes: {}, wanted: names ? { names, rest: 'none' } : WHOLE };
    if (this.#open.has(key)) this.inLoop = true;
    if (this.inLoop && this.#thisRound.has(key)) return this.#modules.get(key) as Module;
    const work = (): Task<Module> =>
      this.#open.size > 0 ? this.#update(context, key, request) : this.#settle(context, key, request);
    return yield* remember(context, 'generated', key, work);
  }

  *#settle(context: Context, key: string, request: SpecImport): Task<Module> {
    try {
      for (let round = 0; ; round++) {
        this.#changed = false;
        this.#missing = undefined;
        this.#thisRound.clear();
        const module = yield* this.#update(context, key, request);
        if (!this.inLoop) return module;
        if (!this.#changed) break;
        // A name needs a round for each star that it passes. More than that, and it is being renamed without end.
        const problem = 'A loop of `export *` renames its own names without end. List the names in one.';
        if (round > this.#modules.size + 8) throw new ImportSpecError('LIMIT', problem);
      }
      if (this.#missing) throw this.#missing;
      for (const each of this.#thisRound) {
        keep(context, 'generated', each, Object.assign(this.#modules.get(each) as Module, { generated: 'in a loop' }));
      }
      return this.#modules.get(key) as Module;
    } finally {
      this.inLoop = false;
      this.#modules.clear();
    }
  }

  *#update(context: Context, key: string, request: SpecImport): Task<Module> {
    if (this.#open.size > LIMITS.filteredStars) {
      throw new ImportSpecError('LIMIT', 'Stars that filter or rename are nested over 100 deep. Flatten them.');
    }
    const module = this.#modules.get(key) ?? { ...emptyModule(key, 'module'), generated: 'alone' };
    this.#modules.set(key, module);
    this.#thisRound.add(key);
    this.#open.add(key);
    try {
      const now = yield* exportsOf(context, request);
      this.#changed ||= now.locals.size + now.forwards.size !== module.locals.size + module.forwards.size;
      return Object.assign(module, now);
    } catch (error) {
      if (!this.inLoop || !isKind(error, 'NOT_EXPORTED')) throw error;
      this.#missing = error;
      return module;
    } finally {
      this.#open.delete(key);
    }
  }
}

function* exportsOf(context: Context, request: SpecImport): Task<Pick<Module, 'locals' | 'forwards'>> {
  const { locals, forwards } = emptyModule('', 'module');
  for (const { bound, target } of (yield* draft(context, request)).modules) {
    for (const { as, name, kind } of bound.bindings) {
      if (kind !== 'export' || bound.lazy !== undefined || name === null) {
        locals.set(as, as);
        continue;
      }
      // The request goes straight to the definition: in a loop, the way there may lead through this very module.
      const origin = request.wanted.rest === 'none' ? undefined : yield* originOf(context, target.module, name);
      const next = origin ? targetFor(origin.module) : target;
      const onward = { specifier: next.module.url, attributes: next.attributes, bare: false, target: next };
      forwards.set(as, { request: onward, name: origin?.name ?? name });
    }
  }
  return { locals, forwards };
}
