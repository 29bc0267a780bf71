// Where the plans for a root are stored: under its URL, or with those of all passing roots.
import { isFileWithoutQuery } from '../../../src/base/urls.js';
import type { Look } from '../../../src/disk/looks.js';
import { editsMayGrow } from '../../in-place.js';
import type { Question, Store } from '../store/store.js';
import { toStored, type StoredPlan } from './kept-plan.js';
import { looksWithoutRoot, readPassingRoot, servesOtherURLs, withoutRoot, type PassingRoot } from './passing-roots.js';
import type { Made } from './planner.js';
import type { PlanRequest } from './reading.js';

/** A root has a plan for each of a few histories, since a program may import it sooner or later. */
const MOST_PLANS = 4;

/** A run stores the plans of its first few passing roots alone, or a program with many would rewrite them on every run. */
export const MOST_PASSING_ROOTS = 4;
const MOST_PASSING_PLANS = 2 * MOST_PASSING_ROOTS;

export interface Shelf {
  store: Store;
  question: Question<StoredPlan>;
  passing?: PassingRoot;
}

const storeOf = ({ cache, driver }: PlanRequest): Store => cache.store(driver.inThread ? 'program' : 'hooks');

function keyOf({ access, chain, conditions, cache, mayEditRoot }: PlanRequest): string {
  return `plan ${access} ${conditions} ${editsMayGrow(cache.setting)} ${mayEditRoot} ${chain.tsx?.manifest}`;
}

/** Undefined for a root with a query, which may be imported under ever new names. */
export function shelfByURL(request: PlanRequest): Shelf | undefined {
  const { url } = request.root;
  if (!isFileWithoutQuery(url)) return undefined;
  return { store: storeOf(request), question: { key: `${keyOf(request)} ${url}`, subject: `what ${url} imports` } };
}

/** All passing roots share one question, so they cannot fill the store. A miss is no fault of the cache, and is not reported. */
export function shelfOfPassing(request: PlanRequest): Shelf | undefined {
  const passing = readPassingRoot(request);
  return passing && { store: storeOf(request), question: { key: `${keyOf(request)} passing` }, passing };
}

/** False if the plan cannot be stored. */
export function putOn({ store, question, passing }: Shelf, made: Made): boolean {
  const { kept, looks, texts, unneeded } = made;
  const barrels = new Set(kept.plan.files.map(({ standsFor }) => standsFor));
  const isMinor = (look: Look): boolean => unneeded.has(look) && !barrels.has(look);
  if (!passing) return store.set(question, toStored(kept), looks, { texts, isMinor, most: MOST_PLANS });
  if (!servesOtherURLs(made, passing)) return false;
  const stored = withoutRoot(toStored(kept), passing);
  return store.set(question, stored, looksWithoutRoot(looks, passing), { texts, isMinor, most: MOST_PASSING_PLANS });
}
