// Gets the plan for a root: a stored one that holds, a stored one that has outlived an edit, or a new one.
import { codeOf } from '../../../src/base/errors.js';
import type { Task } from '../../../src/base/task.js';
import { isInstalled } from '../../../src/base/urls.js';
import type { Look } from '../../../src/disk/looks.js';
import { debugWriter } from '../../node/debug.js';
import { watchReporter } from '../../node/watch.js';
import { fromStored, type KeptPlan, type StoredPlan } from './kept-plan.js';
import { isPassing, withRootAt } from './passing-roots.js';
import type { Made, Planner } from './planner.js';
import type { PlanRequest } from './reading.js';
import { MOST_PASSING_ROOTS, putOn, shelfByURL, shelfOfPassing, type Shelf } from './shelves.js';

/** After more edits than this, as on another branch, some will have changed the plan. */
const MOST_EDITS = 50;

/** In a hooks thread, another graph may be planned while this one waits, and change what it has to fit. */
const MOST_TRIES = 4;

export interface FoundPlan {
  kept: KeptPlan;
  /** The texts of those of its files that have been read already. */
  texts: Map<string, string>;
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
    const { store, question, passing } = shelf;
    const { root, ledger, chain } = request;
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
      made.onUse(shelf !== undefined && putOn(shelf, made));
      this.#report(() => looks);
      return { kept, texts };
    }
    return undefined;
  }
}
