// The hooks of `importspec/auto`, around those for specs. A file that no plan knows is a root: the entry, or the target
// of an `import()`. The load hook gets a plan for the whole static graph below it, and both hooks then answer from that.
import { OWN_CODE } from '../../../src/base/own-files.js';
import { after, wait, type Maybe, type Task } from '../../../src/base/task.js';
import { decode } from '../../../src/base/text.js';
import { isFileWithoutQuery } from '../../../src/base/urls.js';
import { Resolver } from '../../../src/disk/resolver.js';
import type { Host, PlannedFile, Route } from '../../../src/model/index.js';
import { mayBeModule, mayImport } from '../../../src/syntax/marks.js';
import { mayBeESM, SpecHooks } from '../../hooks.js';
import { applyEdits } from '../../in-place.js';
import { isCalledForLinking } from '../../node/callers.js';
import { conditionsOf } from '../../node/flags.js';
import { isReadingPatched } from '../../node/own-fs.js';
import { hasRequireHook } from '../../node/require.js';
import type { ServiceParts } from '../../service.js';
import type {
  Driver,
  HookLayer,
  LoadContext,
  LoadResult,
  NextLoad,
  NextResolve,
  ResolveContext,
  ResolveResult,
} from '../../types.js';
import { ownURLOf, SCHEME, specifierFor } from '../../urls.js';
import type { CompiledCode } from '../compiled/compiled-code.js';
import { ACTIVITY } from '../setup/setting.js';
import { Cache } from '../store/cache.js';
import { looksOfSearch } from '../store/searches.js';
import { Answers, keyOf, replay } from './answers.js';
import { isCatchUp, loadCatchUp } from './catch-up.js';
import { Chain, type ChainParts, type LoadCall } from './chain.js';
import { ImportCalls } from './import-calls.js';
import type { Access } from './kept-plan.js';
import { Ledger } from './ledger.js';
import { pastTheChain } from './on-disk.js';
import { Plans, type FoundPlan } from './plans.js';
import type { PlanRequest } from './reading.js';
import { findTsx, type Tsx } from './tsx.js';

/** Resolving this has a hooks thread write its cache. */
export const FLUSH = specifierFor(`${SCHEME}flush;`);

/** A hooks thread has nobody to tell, but for `onBarrel`. */
export interface LayerListener {
  onBarrel?: Host['onBarrel'];
  /** Hears of each root before it is planned. */
  beforeFile?(url: () => string): void;
  compiled?: CompiledCode;
}

/** A plan in use. */
interface Active extends FoundPlan {
  /** The modules that were read for it, with their specs served. */
  prepared: Map<string, LoadResult>;
  /** Whether a file, and what it imports, can be served without the chain of hooks. */
  isFromDisk(url: string): boolean;
}

/** A planned module that Node has loaded, and whose imports it is about to resolve. */
interface Linking {
  active: Active;
  /** The URL from which its imports are resolved. For the copy of a barrel, that is the barrel's. */
  base: string;
  /** The static imports that Node has not asked for yet. A later question is an `import()`, and gets no copy. */
  routes: Map<string, Route>;
}

/** The source of what may be an ES module. Under `require`, a file without a package type has no format yet. */
function moduleSourceOf(loaded: LoadResult): string | undefined {
  const source = mayBeESM(loaded) ? decode(loaded.source ?? '') : undefined;
  return source !== undefined && (loaded.format || mayBeModule(source)) ? source : undefined;
}

function isSurelyNoModule({ format, importAttributes }: LoadContext): boolean {
  return importAttributes?.['type'] !== undefined || /^(?:commonjs|json|builtin|addon|wasm)/.test(format ?? '');
}

function hasAttributes({ importAttributes }: Pick<LoadContext, 'importAttributes'>): boolean {
  for (const _ in importAttributes) return true;
  return false;
}

export class AutoLayer implements HookLayer {
  readonly #driver: Driver;
  readonly #cache: Cache;
  readonly #listener: LayerListener;
  readonly #inner: SpecHooks;
  readonly #answers: Answers;
  readonly #chainParts: ChainParts;
  readonly #ledger = new Ledger();
  readonly #importCalls: ImportCalls;
  readonly #plans = new Plans();
  /** The files of the plans in use, until Node loads them. */
  readonly #planned = new Map<string, { file: PlannedFile; active: Active }>();
  readonly #linking = new Map<string, Linking>();
  /** The modules whose static imports no plan knows. */
  readonly #unplanned = new Set<string>();
  /** By the URL of each copy that an import has been given, the file that it named. */
  readonly #copied = new Map<string, PlannedFile>();
  #isPlanning = false;
  /** How often another loader has come or gone. */
  #chainChanges = 0;
  #foundTsx: { tsx: Tsx | undefined } | undefined;
  #conditions: readonly string[] | undefined;

  constructor(driver: Driver, cache: Cache, listener: LayerListener) {
    const { disk, setting } = cache;
    this.#driver = driver;
    this.#cache = cache;
    this.#listener = listener;
    this.#importCalls = new ImportCalls(driver, setting, this.#ledger);
    const extras: Partial<Host> = {
      whyKeep: (url) => cache.rules.whyKeep?.(url),
      clears: (url) => cache.rules.clears?.(url) === true,
      onBarrel: listener.onBarrel,
    };
    const looksBehind: ServiceParts['looksBehind'] = (specifier, parentURL, url) =>
      looksOfSearch(disk, url, () =>
        new Resolver(disk, this.#importConditions(), setting.keepsLinks).import(specifier, parentURL),
      );
    this.#inner = new SpecHooks({ driver, setting, disk, extras, looksBehind });
    this.#answers = new Answers(driver.inThread);
    const past = pastTheChain(cache, this.#ledger, () => this.#importConditions());
    this.#chainParts = { driver, inner: this.#inner, earlier: this.#answers, past };
  }

  /** Under `require`, the hooks are told its conditions, and those of `import` differ in one. */
  #importConditions(): string[] {
    const conditions = this.#conditions ?? conditionsOf('import');
    return conditions.map((name) => (name === 'require' ? 'import' : name)).toSorted();
  }

  resolve(specifier: string, context: ResolveContext, next: NextResolve): Maybe<ResolveResult> {
    this.#conditions ??= context.conditions;
    const isRequire = context.importAttributes === undefined;
    if (isRequire) return this.#inner.resolve(specifier, context, next);
    // `import.meta.resolve` hands on the URL object that it was given.
    const parentURL = String(context.parentURL ?? '');
    const linking = this.#linking.get(parentURL);
    const planned = context.importAttributes?.['type'] === undefined ? linking?.routes.get(specifier) : undefined;
    // Only a static import may be given a copy.
    const route = planned?.copy && this.#driver.inThread && !isCalledForLinking() ? undefined : planned;
    const isFromCopy = linking !== undefined && linking.base !== parentURL;
    if (!linking || (!route && !isFromCopy)) return this.#resolveUnplanned(specifier, parentURL, context, next);
    linking.routes.delete(specifier);
    if (linking.routes.size === 0 && !isFromCopy) this.#linking.delete(parentURL);

    if (route?.copy) this.#copied.set(route.copy.url, route.target);
    const { kept, isFromDisk } = linking.active;
    // Node treats CommonJS otherwise once a hook has resolved it, and finds the format of TypeScript itself.
    if (route?.target.format === 'module' && isFromDisk(linking.base) && !kept.warned.includes(specifier)) {
      return { url: (route.copy ?? route.target).url, format: 'module', shortCircuit: true };
    }
    const fromBase = isFromCopy ? { ...context, parentURL: linking.base } : context;
    return after(this.#resolveByChain(specifier, linking.base, fromBase, next), (result) =>
      route?.copy && result.url === route.target.url
        ? { url: route.copy.url, format: 'module', shortCircuit: true }
        : result,
    );
  }

  #resolveByChain(
    specifier: string,
    parentURL: string,
    context: ResolveContext,
    next: NextResolve,
  ): Maybe<ResolveResult> {
    const { resolved } = this.#answers;
    const key = resolved.isEmpty ? undefined : keyOf(specifier, context.importAttributes ?? {});
    const known = key === undefined ? undefined : resolved.get(parentURL, key);
    if (key === undefined || !known) return this.#inner.resolve(specifier, context, next);
    // A barrel that has only been copied may be copied again, or loaded whole.
    if (this.#ledger.fateOf(parentURL) !== 'left out') resolved.delete(parentURL, key);
    return replay(known);
  }

  #resolveUnplanned(
    specifier: string,
    parentURL: string,
    context: ResolveContext,
    next: NextResolve,
  ): Maybe<ResolveResult> {
    if (specifier === FLUSH) {
      this.#cache.flush();
      return { url: FLUSH.slice(1), shortCircuit: true };
    }
    // The hooks behind this one may change the context.
    const mayBeImportCall = this.#importCalls.mayBeOne(specifier, context, this.#unplanned.has(parentURL));
    const result = after(this.#resolveByChain(specifier, parentURL, context, next), (found) => {
      // Node 22 remembers where the imports of a required ES module were led, and gives that answer to its `import()` too.
      const original = ownURLOf(specifier) === undefined ? this.#copied.get(found.url) : undefined;
      return original ? { url: original.url, format: original.format, shortCircuit: true } : found;
    });
    return mayBeImportCall ? after(result, (found) => this.#importCalls.answer(found)) : result;
  }

  load(url: string, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    // In the program's thread, whatever is loaded during planning is a part of another loader.
    if (this.#isPlanning) return next(url, context);
    this.#countActivity(url);
    if (context.format === 'wasm') this.#unplanned.add(url);
    if (isSurelyNoModule(context)) return this.#loadByChain({ url, context, next });
    const isRequire = context.importAttributes === undefined;
    // A require hook may compile the file to CommonJS, so it gets the file as it is written.
    if (isRequire && hasRequireHook()) {
      this.#unplanned.add(url);
      return this.#inner.load(url, context, next);
    }
    const planned = this.#planned.get(url);
    if (planned) return this.#serve(planned.file, planned.active, { url, context, next });
    if (this.#ledger.fateOf(url) === 'loaded' || url.startsWith(OWN_CODE)) return this.#inner.load(url, context, next);
    this.#isPlanning = this.#driver.inThread;
    try {
      return this.#driver.run(this.#loadRoot({ url, context, next }));
    } finally {
      this.#isPlanning = false;
    }
  }

  #countActivity(url: string): void {
    const { activity, entry } = this.#cache.setting;
    if (!activity) return;
    Atomics.add(activity, ACTIVITY.loads, 1);
    if (url === entry) Atomics.add(activity, ACTIVITY.loadsOfEntry, 1);
  }

  /** Loads a file through the hooks for specs and the chain, unless the chain has answered for it already. */
  #loadByChain({ url, context, next }: LoadCall, attributes = context.importAttributes): Maybe<LoadResult> {
    if (!attributes) return this.#inner.load(url, context, next);
    const nextOnce: NextLoad = (wanted, wantedContext) => {
      if (wanted !== url) return next(wanted, wantedContext);
      return after(this.#answers.takeLoaded(url, attributes) ?? next(url, wantedContext), (loaded) => {
        this.#answers.noteImported(url, loaded);
        return loaded;
      });
    };
    return this.#inner.load(url, context, nextOnce);
  }

  #serve(file: PlannedFile, active: Active, call: LoadCall): Maybe<LoadResult> {
    const { url, routes, standsFor = url, edits } = file;
    this.#planned.delete(url);
    if (!routes) {
      this.#unplanned.add(url);
    } else if (routes.length > 0 || standsFor !== url) {
      const bySpecifier = new Map(routes.map((route) => [route.specifier, route]));
      this.#linking.set(url, { active, base: standsFor, routes: bySpecifier });
    }
    if (file.source !== undefined) return { format: 'module', source: file.source, shortCircuit: true };
    const loaded = this.#read(file, active, call);
    if (!edits?.length) return loaded;
    return after(loaded, (result) => ({ ...result, source: edits.reduce(applyEdits, decode(result.source ?? '')) }));
  }

  /** A planned file, before the plan's edits. */
  #read(
    { url, format, routes, edits }: PlannedFile,
    { kept, prepared, texts, isFromDisk }: Active,
    call: LoadCall,
  ): Maybe<LoadResult> {
    const { context, next } = call;
    const ready = prepared.get(url);
    const text = texts.get(url);
    prepared.delete(url);
    texts.delete(url);
    // Only Node's own last step checks the attributes. What the chain gave without a format was for `require`.
    if (ready?.source && ready.format?.startsWith('module') && (kept.access === 'chain' || !hasAttributes(context))) {
      this.#answers.loaded.delete(url, keyOf('', context.importAttributes ?? {}));
      return { ...ready, shortCircuit: true };
    }
    // Node 22 gives no attributes for what a required ES module imports.
    if (!isFromDisk(url) || !routes) return this.#loadByChain(call, context.importAttributes ?? {});
    if (!edits?.length && isFileWithoutQuery(url)) this.#listener.compiled?.noteModuleAsWritten(url);
    const mayReadHere = format === 'module' && context.importAttributes !== undefined && !hasAttributes(context);
    const source = mayReadHere ? (text ?? this.#cache.disk.read(url)) : undefined;
    return source === undefined ? next(url, context) : { format, source, shortCircuit: true };
  }

  #access(): Access {
    const { noOtherLoaders, unknownFlags } = this.#cache.setting;
    return noOtherLoaders && unknownFlags.length === 0 && !isReadingPatched() ? 'disk' : 'chain';
  }

  /** Undefined unless tsx is the only other loader. */
  #tsxAlone(): Tsx | undefined {
    const { noOtherLoaders, unknownFlags } = this.#cache.setting;
    if (noOtherLoaders || !this.#driver.inThread || unknownFlags.length > 0 || isReadingPatched()) return undefined;
    this.#foundTsx ??= { tsx: findTsx(this.#cache, this.#importConditions()) };
    const { tsx } = this.#foundTsx;
    return tsx?.ownChanges === this.#chainChanges ? tsx : undefined;
  }

  *#loadRoot(call: LoadCall): Task<LoadResult> {
    const { url, context } = call;
    this.#listener.beforeFile?.(() => url);
    if (url.startsWith('file:') && !isFileWithoutQuery(url)) this.#listener.compiled?.noteQuery();
    const chain = new Chain(this.#chainParts, call, this.#tsxAlone());
    const request: PlanRequest = {
      root: { url, format: context.format },
      access: this.#access(),
      cache: this.#cache,
      driver: this.#driver,
      chain,
      ledger: this.#ledger,
      conditions: this.#importConditions(),
      mayEditRoot: context.importAttributes !== undefined,
      tellsImportCalls: this.#importCalls.canBeTold,
      onBarrel: this.#listener.onBarrel,
    };
    if (isCatchUp(url)) chain.prepared.set(url, loadCatchUp(url));
    let found: FoundPlan | undefined;
    try {
      found = yield* this.#planFor(request);
      if (!found) return yield* this.#loadWithoutPlan(request);
    } finally {
      chain.restoreContext();
    }
    const active = this.#activate(found, chain);
    // The root has been read already, and the chain remembers that.
    return yield* wait(this.#serve(found.kept.plan.files[0] as PlannedFile, active, { ...call, next: chain.next }));
  }

  *#sourceOfRoot({ root, chain, access }: PlanRequest): Task<string | undefined> {
    // Where the plan is read from the disk, it serves the root's specs itself.
    const isAsWritten = access === 'disk' && !this.#inner.isGenerated(root.url);
    return moduleSourceOf(isAsWritten ? yield* chain.readRoot() : yield* chain.load(root));
  }

  *#planFor(request: PlanRequest): Task<FoundPlan | undefined> {
    // Most files that `require` loads are CommonJS, and need no look into the cache.
    const isRequire = !request.mayEditRoot;
    if (isRequire && !request.root.format && (yield* this.#sourceOfRoot(request)) === undefined) return undefined;
    // The program has been running, and may have written files.
    this.#cache.disk.forgetFiles();
    const stored = yield* this.#plans.stored(request);
    if (stored) return stored;
    const source = yield* this.#sourceOfRoot(request);
    return source !== undefined && mayImport(source) ? yield* this.#plans.make(request) : undefined;
  }

  *#loadWithoutPlan({ root, chain, access, mayEditRoot: isImport }: PlanRequest): Task<LoadResult> {
    const loaded = yield* chain.load(root);
    const source = moduleSourceOf(loaded);
    if (source !== undefined && mayImport(source)) this.#unplanned.add(root.url);
    else if (source !== undefined || this.#ledger.fateOf(root.url) === 'left out') this.#ledger.addFile(root.url);
    if (isImport) this.#answers.noteImported(root.url, loaded);
    // A planning that has failed may have asked about files which Node is about to load.
    if (access === 'chain') chain.handOver((url) => url === root.url || this.#ledger.fateOf(url) !== 'loaded');
    return { ...loaded, shortCircuit: true };
  }

  #activate(found: FoundPlan, chain: Chain): Active {
    const { kept, texts } = found;
    const { prepared } = chain;
    // What tsx has just been asked is handed to Node, so that the answers do not stay in memory.
    const untouched = new Set(kept.untouched.filter((url) => !prepared.has(url)));
    const isFromDisk = (url: string): boolean => kept.access === 'disk' || untouched.has(url);
    const active = { kept, texts, prepared, isFromDisk };
    this.#ledger.add(kept);
    const { files } = kept.plan;
    for (const file of files) {
      // A barrel that has a copy is a root of its own if Node comes to it after all.
      const isReady = prepared.has(file.url) && this.#ledger.fateOf(file.url) !== 'left out';
      if (file.routes || isReady) this.#planned.set(file.url, { file, active });
    }
    if (texts.size === 0 && prepared.size === 0) return active;
    const urls = new Set(files.map(({ url }) => url));
    if (kept.access === 'chain') chain.handOver((url) => urls.has(url) || this.#ledger.fateOf(url) === 'left out');
    // What was read of the left-out files would otherwise stay in memory for as long as the plan.
    for (const sources of [texts, prepared]) {
      for (const url of sources.keys()) if (!urls.has(url)) sources.delete(url);
    }
    return active;
  }

  chainChanged(): void {
    this.#chainChanges++;
    this.#inner.chainChanged();
  }
}
