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
import type { Made, Planner } from './planner.js';
import type { PlanRequest } from './reading.js';

/** A root has a plan for each of a few histories, since a program may import it sooner or later. */
const MOST_PLANS = 4;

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

/** Undefined for a root with a query, which may be imported under ever new names. Its plan is not worth keeping. */
function questionOf(request: PlanRequest): Question<StoredPlan> | undefined {
  const { root, access, chain, conditions, cache, mayEditRoot } = request;
  if (!isFileWithoutQuery(root.url) || cache.setting.cache === undefined) return undefined;
  return {
    key: `plan ${access} ${conditions} ${editsMayGrow(cache.setting)} ${mayEditRoot} ${chain.tsx?.manifest} ${root.url}`,
    subject: `what ${root.url} imports`,
  };
}

/** Vite, for one, writes its settings to a file of a new name on every run. Plans for those would only fill the store. */
function isWrittenByThisRun({ root, cache: { disk } }: PlanRequest): boolean {
  return (disk.entry(root.url)?.ctimeMs ?? 0) > disk.since;
}

const isOwnSource = (look: Look): boolean => look.startsWith('file:') && !isInstalled(look) && !look.endsWith('.json');

export class Plans {
  readonly #reportToWatcher = watchReporter();
  #loadedPlanner: Planner | undefined;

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

  *stored(request: PlanRequest): Task<FoundPlan | undefined> {
    const { ledger, chain } = request;
    const question = questionOf(request);
    if (!question) return undefined;
    const store = storeOf(request);
    const texts = new Map<string, string>();
    // The store returns the last candidate that has fitted, so that one need not be unpacked again.
    let candidate: KeptPlan | undefined;
    const fits = (stored: StoredPlan): boolean => {
      candidate = fromStored(stored);
      return (request.tellsImportCalls || candidate.plan.hazards.length === 0) && ledger.fits(candidate);
    };
    const hit = store.find(question, { fits, texts, mayChange: isOwnSource });
    if (!hit || !candidate) return undefined;

    const found = hit.changed.length === 0 ? { kept: candidate, texts } : this.#review(request, candidate, hit.changed);
    if (!found) {
      hit.reject();
      return undefined;
    }
    if (!(yield* chain.confirms(found.kept.confirmations)) || !ledger.fits(found.kept)) return undefined;
    if (hit.changed.length > 0) {
      debugWriter()?.(`the plan of ${request.root.url} outlives the edit of ${hit.changed.join(', ')}`);
      hit.renew({ ...hit.value, confirmations: found.kept.confirmations, gists: found.kept.gists }, found.texts);
    }
    if (found.kept.plan.hazards.length > 0) this.#loadedPlanner?.forgetGraph();
    this.#report(() => store.looksBehind(question));
    return found;
  }

  /** Undefined where no plan can be made. Node then loads the root as it would. */
  *make(request: PlanRequest): Task<FoundPlan | undefined> {
    const question = isWrittenByThisRun(request) ? undefined : questionOf(request);
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      let made: Made;
      try {
        made = yield* this.#planner.plan(request, question !== undefined);
      } catch (error) {
        if (codeOf(error)?.startsWith('ERR_IMPORTSPEC_')) throw error;
        debugWriter()?.(`${request.root.url} is loaded without a plan: ${(error as Error).stack}`);
        return undefined;
      }
      const { kept, looks, texts, unneeded } = made;
      if (!request.ledger.fits(kept)) continue;
      const barrels = new Set(kept.plan.files.map(({ standsFor }) => standsFor));
      const isMinor = (look: Look): boolean => unneeded.has(look) && !barrels.has(look);
      const options = { texts, isMinor, most: MOST_PLANS };
      made.onUse(question !== undefined && storeOf(request).set(question, toStored(kept), looks, options));
      this.#report(() => looks);
      return { kept, texts };
    }
    return undefined;
  }
}
