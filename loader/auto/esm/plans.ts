// Gets the plan for a root: a stored one that holds, a stored one that has outlived an edit, or a new one.
import { codeOf } from '../../../src/base/errors.js';
import type { Task } from '../../../src/base/task.js';
import { isFileWithoutQuery, isInstalled } from '../../../src/base/urls.js';
import type { Look } from '../../../src/disk/looks.js';
import { editsMayGrow } from '../../in-place.js';
import { debugWriter } from '../../node/debug.js';
import { watchReporter } from '../../node/watch.js';
import type { Question, Store } from '../store/store.js';
import { fromStored, toStored, type KeptPlan, type StoredPlan } from './kept-plan.js';
import {
  isPassing,
  looksWithoutRoot,
  readPassingRoot,
  withoutRoot,
  withRootAt,
  type PassingRoot,
} from './passing-roots.js';
import type { Made, Planner } from './planner.js';
import type { PlanRequest } from './reading.js';

/** A root has a plan for each of a few histories, since a program may import it sooner or later. */
const MOST_PLANS = 4;

/** A run stores the plans of its first few passing roots alone, or a program with many would rewrite them on every run. */
const MOST_PASSING_ROOTS = 4;
const MOST_PASSING_PLANS = 2 * MOST_PASSING_ROOTS;

/** After more edits than this, as on another branch, some will have changed the plan. */
const MOST_EDITS = 50;

/** In a hooks thread, another graph may be planned while this one waits, and change what it has to fit. */
const MOST_TRIES = 4;

export interface FoundPlan {
  kept: KeptPlan;
  /** The texts of those of its files that have been read already. */
  texts: Map<string, string>;
}

const storeOf = ({ cache, driver }: PlanRequest): Store => cache.store(driver.inThread ? 'program' : 'hooks');

/** Where the plans for a root are stored. */
interface Shelf {
  question: Question<StoredPlan>;
  passing?: PassingRoot;
}

function keyOf({ access, chain, conditions, cache, mayEditRoot }: PlanRequest): string {
  return `plan ${access} ${conditions} ${editsMayGrow(cache.setting)} ${mayEditRoot} ${chain.tsx?.manifest}`;
}

/** Undefined for a root with a query, which may be imported under ever new names. */
function shelfByURL(request: PlanRequest): Shelf | undefined {
  const { url } = request.root;
  if (!isFileWithoutQuery(url)) return undefined;
  return { question: { key: `${keyOf(request)} ${url}`, subject: `what ${url} imports` } };
}

/** All passing roots share one question, so they cannot fill the store. A miss is no fault of the cache, and is not reported. */
function shelfOfPassing(request: PlanRequest): Shelf | undefined {
  const passing = readPassingRoot(request);
  return passing && { question: { key: `${keyOf(request)} passing` }, passing };
}

/** The edits to a root may have its URL in them, and so may the routes of a graph that leads back to its file. */
function servesOtherURLs({ kept, texts, importedURLs }: Made, passing: PassingRoot, url: string): boolean {
  const isAsRead = texts.get(passing.file) === passing.text;
  const imported = importedURLs();
  const isImported = imported.has(passing.file) || imported.has(url);
  return kept.access === 'disk' && isAsRead && !isImported && !kept.plan.files[0]?.edits?.length;
}

const isOwnSource = (look: Look): boolean => look.startsWith('file:') && !isInstalled(look) && !look.endsWith('.json');

export class Plans {
  readonly #reportToWatcher = watchReporter();
  #loadedPlanner: Planner | undefined;
  #passingRoots = 0;

  get #planner(): Planner {
    this.#loadedPlanner ??= new (require('./planner.js') as typeof import('./planner.js')).Planner();
    return this.#loadedPlanner;
  }

  /** A watcher has to hear of the left-out files too, since an edit may give one of them an effect. */
  #report(looks: () => Iterable<Look>): void {
    if (!this.#reportToWatcher) return;
    for (const look of looks()) this.#reportToWatcher(look);
  }

  #review(request: PlanRequest, kept: KeptPlan, edited: readonly string[]): FoundPlan | undefined {
    try {
      return edited.length <= MOST_EDITS ? this.#planner.review(request, kept, edited) : undefined;
    } catch (error) {
      // Whatever has failed, a new plan does not depend on it.
      debugWriter()?.(`the edits below ${request.root.url} were not reviewed: ${(error as Error).stack}`);
      return undefined;
    }
  }

  #shelfOfPassing(request: PlanRequest): Shelf | undefined {
    return this.#passingRoots < MOST_PASSING_ROOTS ? shelfOfPassing(request) : undefined;
  }

  *stored(request: PlanRequest): Task<FoundPlan | undefined> {
    if (request.cache.setting.cache === undefined) return undefined;
    const found = yield* this.#take(request, shelfByURL(request));
    if (found || !isPassing(request)) return found;
    const ofPassing = yield* this.#take(request, this.#shelfOfPassing(request));
    if (ofPassing) this.#passingRoots++;
    return ofPassing;
  }

  *#take(request: PlanRequest, shelf: Shelf | undefined): Task<FoundPlan | undefined> {
    if (!shelf) return undefined;
    const { question, passing } = shelf;
    const { root, ledger, chain } = request;
    const store = storeOf(request);
    const texts = new Map<string, string>();
    // The store returns the last candidate that has fitted, so that one need not be unpacked again.
    let candidate: KeptPlan | undefined;
    const fits = (stored: StoredPlan): boolean => {
      if (stored.signature !== passing?.signature) return false;
      candidate = fromStored(passing ? withRootAt(stored, root.url) : stored);
      return (request.tellsImportCalls || candidate.plan.hazards.length === 0) && ledger.fits(candidate);
    };
    const hit = store.find(question, { fits, texts, mayChange: isOwnSource });
    if (!hit || !candidate) return undefined;

    const found = hit.changed.length === 0 ? { kept: candidate, texts } : this.#review(request, candidate, hit.changed);
    if (!found) {
      hit.reject();
      return undefined;
    }
    // Node is given the very text that the signature was taken from.
    if (passing) found.texts.set(root.url, passing.text);
    if (!(yield* chain.confirms(found.kept.confirmations)) || !ledger.fits(found.kept)) return undefined;
    if (hit.changed.length > 0) {
      debugWriter()?.(`the plan of ${request.root.url} outlives the edit of ${hit.changed.join(', ')}`);
      hit.renew({ ...hit.value, confirmations: found.kept.confirmations, gists: found.kept.gists }, found.texts);
    }
    if (found.kept.plan.hazards.length > 0) this.#loadedPlanner?.forgetGraph();
    this.#report(() => store.looksBehind(question));
    return found;
  }

  #shelfForNewPlan(request: PlanRequest): Shelf | undefined {
    if (request.cache.setting.cache === undefined) return undefined;
    if (!isPassing(request)) return shelfByURL(request);
    const shelf = this.#shelfOfPassing(request);
    if (shelf) this.#passingRoots++;
    return shelf;
  }

  /** False if the plan cannot be stored. */
  #put(request: PlanRequest, { question, passing }: Shelf, made: Made): boolean {
    const { kept, looks, texts, unneeded } = made;
    const { url } = request.root;
    const barrels = new Set(kept.plan.files.map(({ standsFor }) => standsFor));
    const isMinor = (look: Look): boolean => unneeded.has(look) && !barrels.has(look);
    const store = storeOf(request);
    if (!passing) return store.set(question, toStored(kept), looks, { texts, isMinor, most: MOST_PLANS });
    if (!servesOtherURLs(made, passing, url)) return false;
    const stored = withoutRoot(toStored(kept), url, passing);
    return store.set(question, stored, looksWithoutRoot(looks, passing), { texts, isMinor, most: MOST_PASSING_PLANS });
  }

  /** Undefined where no plan can be made. Node then loads the root as it would. */
  *make(request: PlanRequest): Task<FoundPlan | undefined> {
    const shelf = this.#shelfForNewPlan(request);
    // In a later run, the URL that a passing root has now may be another root's, whose copies need other names.
    const copyTag = shelf?.passing ? `${request.root.url} ${process.hrtime.bigint()}` : undefined;
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      let made: Made;
      try {
        made = yield* this.#planner.plan({ ...request, copyTag }, shelf !== undefined);
      } catch (error) {
        if (codeOf(error)?.startsWith('ERR_IMPORTSPEC_')) throw error;
        debugWriter()?.(`${request.root.url} is loaded without a plan: ${(error as Error).stack}`);
        return undefined;
      }
      const { kept, looks, texts } = made;
      if (!request.ledger.fits(kept)) continue;
      made.onUse(shelf !== undefined && this.#put(request, shelf, made));
      this.#report(() => looks);
      return { kept, texts };
    }
    return undefined;
  }
}
