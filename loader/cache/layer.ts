// The hooks of `importspec/auto`, around those for specs. Each static graph is loaded by a plan, and on a warm start
// that plan comes from the cache, so the compiler is never loaded.
import { codeOf } from '../../src/base/errors.js';
import { OWN_CODE } from '../../src/base/own-files.js';
import { after, wait, type Maybe, type Task } from '../../src/base/task.js';
import { decode } from '../../src/base/text.js';
import { isFileWithoutQuery } from '../../src/base/urls.js';
import { pathOf } from '../../src/disk/files.js';
import { Resolver } from '../../src/disk/resolver.js';
import { rulesOf } from '../../src/hosts/project.js';
import type { Host, PlannedFile, PlannedImport, Resolved } from '../../src/model/index.js';
import { mayBeModule, mayImport, mayResolveByMeta } from '../../src/syntax/marks.js';
import { mayBeESM, SpecHooks } from '../hooks.js';
import { applyEdits, editsMayGrow } from '../in-place.js';
import { debugWriter } from '../node/debug.js';
import { importConditions } from '../node/flags.js';
import { compilesAsScript, hasRequireHook } from '../node/require.js';
import { watchReporter } from '../node/watch.js';
import type { ServiceParts } from '../service.js';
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
import { fieldsOf, ownURLOf, resolvedSpecifier, SCHEME, specifierFor, toURL } from '../urls.js';
import { Cache } from './cache.js';
import { Chain, type KeptPlan } from './confirm.js';
import { Ledger } from './ledger.js';
import type { Planned, Planning } from './planner.js';
import { looksOfSearch } from './searches.js';
import { Store } from './store.js';

/** Resolving this has a hooks thread write its cache. */
export const FLUSH = specifierFor(`${SCHEME}flush;`);

const CATCH_UP = `${SCHEME}catch-up;`;

/** A root has a plan for each of a few histories, since a program may import it sooner or later. */
const MOST_PLANS = 4;

/** Is stored for a program that imports files under ever new queries. Node would keep compiled code for each. */
export const EVER_NEW = 'ever new queries';
const MOST_QUERIES = 50;

/** A plan in use, with the answers that were got while it was made or confirmed. */
interface Active extends KeptPlan {
  resolved: Map<string, Resolved>;
  loaded: Map<string, LoadResult>;
  texts: Map<string, string>;
}

interface Linking {
  active: Active;
  /** The URL from which the module's imports are resolved. */
  base: string;
  /** The static imports that Node has not asked for yet. A later question is an `import()`, and gets no copy. */
  imports: Map<string, PlannedImport>;
}

export class CacheLayer implements HookLayer {
  readonly #driver: Driver;
  readonly #cache: Cache;
  readonly #store: Store;
  readonly #inner: SpecHooks;
  readonly #rules: Planning['rules'];
  readonly #ledger = new Ledger();
  /** The files of the plans in use, until Node loads them. */
  readonly #planned = new Map<string, [PlannedFile, Active]>();
  readonly #linking = new Map<string, Linking>();
  /** The ES modules whose static imports no plan knows. */
  readonly #unplanned = new Set<string>();
  readonly #report = watchReporter();
  #isBusy = false;
  #queries = 0;
  #conditions: readonly string[] | undefined;

  constructor(driver: Driver, cache: Cache, onBarrel: Host['onBarrel']) {
    const { disk, setting } = cache;
    [this.#driver, this.#cache] = [driver, cache];
    this.#store = cache.store(driver.inThread ? 'program' : 'hooks');
    this.#rules = { ...rulesOf(setting.project, disk, setting.isCovered), onBarrel };
    const looksBehind: ServiceParts['looksBehind'] = (specifier, parentURL, url) =>
      looksOfSearch(disk, url, () =>
        new Resolver(disk, this.#importConditions(), setting.keepsLinks).import(specifier, parentURL),
      );
    this.#inner = new SpecHooks({ driver, setting, disk, extras: this.#rules, looksBehind });
  }

  /** Under `require`, the hooks are told its conditions, and those of `import` differ in one. */
  #importConditions(): string[] {
    return (this.#conditions ?? importConditions()).map((name) => (name === 'require' ? 'import' : name)).toSorted();
  }

  resolve(specifier: string, context: ResolveContext, next: NextResolve): Maybe<ResolveResult> {
    const { parentURL = '', importAttributes } = context;
    this.#conditions ??= context.conditions;
    if (!importAttributes) return this.#inner.resolve(specifier, context, next);
    const linking = this.#linking.get(parentURL);
    if (!linking) return this.#resolveUnplanned(specifier, context, next);
    const { active, base, imports } = linking;
    const byChain = (): Maybe<ResolveResult> =>
      this.#inner.resolve(specifier, base === parentURL ? context : { ...context, parentURL: base }, next);
    const planned = importAttributes['type'] === undefined ? imports.get(specifier) : undefined;
    if (!planned) return base === parentURL ? this.#resolveUnplanned(specifier, context, next) : byChain();
    imports.delete(specifier);
    if (imports.size === 0 && base === parentURL) this.#linking.delete(parentURL);
    const { files } = active.plan;
    const [target, copy] = [files[planned[1]] as PlannedFile, files[planned[2] ?? -1]];
    const route = (result: ResolveResult): ResolveResult =>
      copy && result.url === target.url ? { url: copy.url, format: 'module', shortCircuit: true } : result;
    const known = active.hashes
      ? active.resolved.get(`${base}\0${specifier}`)
      : !active.asked.includes(specifier) && target;
    // Node treats CommonJS otherwise once a hook has resolved it, and finds the format of TypeScript itself.
    if (!known || known.format !== 'module') return after(byChain(), route);
    return route({ url: known.url, format: 'module', shortCircuit: true });
  }

  #resolveUnplanned(specifier: string, context: ResolveContext, next: NextResolve): Maybe<ResolveResult> {
    if (specifier === FLUSH) {
      this.#cache.flush();
      return { url: FLUSH.slice(1), shortCircuit: true };
    }
    const parentURL = String(context.parentURL);
    const result = this.#inner.resolve(specifier, context, next);
    if (!this.#ledger.hasHazards || this.#unplanned.has(parentURL) || ownURLOf(specifier) !== undefined) return result;
    // A left-out file may have to run after the one that `import()` names, which only a module above both can arrange.
    return after(result, (found) => {
      const isLate =
        typeof this.#ledger.fateOf(found.url) === 'number' && context.importAttributes?.['type'] === undefined;
      const importer = isLate ? this.#cache.disk.read(parentURL) : undefined;
      if (importer === undefined || mayResolveByMeta(importer)) return found;
      return { url: toURL(['catch-up', found.url, found.format ?? '']), format: 'module', shortCircuit: true };
    });
  }

  load(url: string, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    if (this.#isBusy) return next(url, context);
    const { activity } = this.#cache.setting;
    if (activity) Atomics.add(activity, 0, 1);
    const { format, importAttributes } = context;
    const isOther =
      importAttributes?.['type'] !== undefined || /^(?:commonjs|json|builtin|addon|wasm)/.test(format ?? '');
    // A require hook may compile the file to CommonJS, so it gets the file as it is written.
    if (isOther || (!importAttributes && hasRequireHook())) return this.#loadUnplanned(url, context, next, isOther);
    const script = importAttributes ? undefined : this.#cache.takeScript(pathOf(url));
    if (script && (script.format !== 'unread' || compilesAsScript(this.#cache.disk.read(url) ?? ''))) {
      return after(next(url, context), (loaded) => {
        // Another loader may have made an ES module of it.
        if (!loaded.format?.startsWith('module')) return loaded;
        this.#unplanned.add(url);
        return this.#inner.edit(url, loaded, context, next);
      });
    }
    const planned = this.#planned.get(url);
    if (planned) return this.#serve(...planned, context, next);
    if (this.#ledger.fateOf(url) === 'loaded' || url.startsWith(OWN_CODE)) return this.#inner.load(url, context, next);
    // In the program's thread, whatever is loaded during planning is a library of our own.
    this.#isBusy = this.#driver.inThread;
    try {
      return this.#driver.run(this.#loadRoot(url, context, next));
    } finally {
      this.#isBusy = false;
    }
  }

  #loadUnplanned(url: string, context: LoadContext, next: NextLoad, isOther: boolean): Maybe<LoadResult> {
    if (!isOther) this.#unplanned.add(url);
    return this.#inner.load(url, context, next);
  }

  #serve(file: PlannedFile, active: Active, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    const { url, format, imports, standsFor = url, edits = [] } = file;
    const [handed, text] = [active.loaded.get(url), active.texts.get(url)];
    this.#planned.delete(url);
    active.loaded.delete(url);
    active.texts.delete(url);
    if (!imports) this.#unplanned.add(url);
    else if (imports.length > 0 || standsFor !== url)
      this.#linking.set(url, { active, base: standsFor, imports: new Map(imports.map((each) => [each[0], each])) });
    if (file.source !== undefined) return { format: 'module', source: file.source, shortCircuit: true };
    const edited = (loaded: LoadResult): LoadResult =>
      edits.length === 0 ? loaded : { ...loaded, source: edits.reduce(applyEdits, decode(loaded.source ?? '')) };
    // What the chain gave without a format was for `require`, and will not do for an import.
    if (handed?.source && handed.format?.startsWith('module')) return edited({ ...handed, shortCircuit: true });
    if (active.hashes || !imports) return after(this.#inner.load(url, context, next), edited);
    if (edits.length === 0 && isFileWithoutQuery(url)) this.#cache.modulesAsWritten?.push(url);
    const source = format === 'module' && context.importAttributes ? (text ?? this.#cache.disk.read(url)) : undefined;
    return source === undefined ? after(next(url, context), edited) : edited({ format, source, shortCircuit: true });
  }

  *#loadRoot(url: string, context: LoadContext, next: NextLoad): Task<LoadResult> {
    const { disk, setting } = this.#cache;
    const chain = new Chain(this.#driver, this.#inner, context, next);
    const isDirect = setting.noOtherLoaders && setting.unknownFlags.length === 0;
    const root = { url, format: context.format };
    const mayEditRoot = context.importAttributes !== undefined;
    // A file with a query is imported under ever new names, so its plan is not worth keeping.
    const question = isFileWithoutQuery(url)
      ? `${isDirect ? 'plan' : 'chain'} ${this.#importConditions()} ${editsMayGrow(setting)} ${mayEditRoot} ${url}`
      : undefined;
    if (question === undefined && url.startsWith('file:') && ++this.#queries === MOST_QUERIES) this.#noteQueries();
    // The program has been running, and may have written files.
    disk.forgetFiles();
    const texts = (this.#store.facts.texts = new Map());
    try {
      const kept =
        question === undefined ? undefined : this.#store.get<KeptPlan>(question, ({ plan }) => this.#ledger.fits(plan));
      if (kept && (!kept.hashes || (yield* chain.confirms(kept))) && this.#ledger.fits(kept.plan)) {
        for (const look of this.#report ? this.#store.filesBehind(question ?? '') : []) this.#report?.(look);
        this.#activate(kept, chain, texts);
      } else {
        const loaded = yield* this.#readRoot(url, chain, isDirect);
        const source = mayBeESM(loaded) ? decode(loaded.source ?? '') : '';
        const hasImports = mayImport(source) && (Boolean(loaded.format) || mayBeModule(source));
        if (!hasImports || !(yield* this.#plan(root, question, chain, isDirect, mayEditRoot))) {
          if (hasImports) this.#unplanned.add(url);
          else if (source !== '' && (loaded.format || this.#ledger.fateOf(url) !== undefined))
            this.#ledger.addFile(url);
          const isUnedited = isDirect && !url.startsWith(SCHEME);
          return isUnedited ? yield* wait(this.#inner.edit(url, loaded, context, next)) : loaded;
        }
      }
    } finally {
      chain.restore();
    }
    return yield* wait(this.#serve(...(this.#planned.get(url) as [PlannedFile, Active]), context, next));
  }

  #noteQueries(): void {
    const store = this.#cache.store('program');
    if (!store.get(EVER_NEW)) store.set(EVER_NEW, true, []);
  }

  /** Where the plan is read from the disk, it serves the root's specs itself. */
  *#readRoot(url: string, chain: Chain, isDirect: boolean): Task<LoadResult> {
    const { context, next } = chain;
    if (isDirect && !url.startsWith(SCHEME) && !this.#inner.isGenerated(url)) return yield* wait(next(url, context));
    const [, target = '', format] = url.startsWith(CATCH_UP) ? fieldsOf(url) : [];
    // The first import is there for the plan to lead through the files that have to catch up.
    const source = `import "node:path"; import * as target from ${JSON.stringify(resolvedSpecifier({ url: target, format }))};
export const then = (resolve) => resolve(target);`;
    const loaded = target
      ? { format: 'module', source, shortCircuit: true }
      : (chain.loaded.get(url) ?? (yield* wait(this.#inner.load(url, context, next))));
    chain.loaded.set(url, { ...loaded });
    return { ...loaded, shortCircuit: true };
  }

  /** False where no plan can be made. Node then loads the root as it would. */
  *#plan(
    root: Resolved,
    question: string | undefined,
    chain: Chain,
    isDirect: boolean,
    mayEditRoot: boolean,
  ): Task<boolean> {
    const planning = {
      cache: this.#cache,
      chain,
      rules: this.#rules,
      conditions: this.#importConditions(),
      history: this.#ledger,
      mayEditRoot,
    };
    // In a hooks thread, another graph may be planned while this one waits.
    for (let tries = 0; tries < 4; tries++) {
      let made: Planned;
      try {
        made = yield* (require('./planner.js') as typeof import('./planner.js')).makePlan(planning, root, isDirect);
      } catch (error) {
        if (codeOf(error)?.startsWith('ERR_IMPORTSPEC_')) throw error;
        debugWriter()?.(`${root.url} is loaded without a plan: ${(error as Error).stack}`);
        return false;
      }
      const { looks, texts, ...kept } = made;
      if (!this.#ledger.fits(kept.plan)) continue;
      if (question !== undefined) this.#store.set(question, kept, looks, { texts, most: MOST_PLANS });
      for (const look of this.#report ? looks : []) this.#report?.(look);
      this.#activate(kept, chain, texts);
      return true;
    }
    return false;
  }

  #activate(kept: KeptPlan, { resolved, loaded }: Chain, texts: Map<string, string>): void {
    const { files } = kept.plan;
    const own = new Set(files.map(({ url }) => url));
    for (const known of [loaded, texts]) for (const url of known.keys()) if (!own.has(url)) known.delete(url);
    const active = { ...kept, resolved, loaded, texts };
    for (const [index, file] of files.entries())
      if (file.imports || index === 0 || loaded.has(file.url)) this.#planned.set(file.url, [file, active]);
    this.#ledger.add(kept.plan);
  }

  chainChanged(): void {
    this.#inner.chainChanged();
  }
}
