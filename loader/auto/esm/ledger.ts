// What has become of each file in this program: loaded, or left out where Node would have run it.
import { append } from '../../../src/base/collections.js';
import type { Fate, History, StartPlan } from '../../../src/model/index.js';
import type { Access, KeptPlan } from './kept-plan.js';

/** The ES modules that a plan brings, without the generated ones. */
function broughtBy({ files }: StartPlan): string[] {
  return files.filter(({ routes, source }) => routes && source === undefined).map(({ url }) => url);
}

export function leftOutBy({ leftOut }: StartPlan): string[] {
  return leftOut === '' ? [] : leftOut.split('\n');
}

export class Ledger implements History {
  readonly #ids = new Set<string>();
  readonly #loaded = new Set<string>();
  readonly #leftOut = new Map<string, { rank: number; access: Access }>();
  /** By a file, the left-out files that touch it. */
  readonly #waiting = new Map<string, string[]>();
  /** Most programs have one plan, so its lists are read only when somebody asks. */
  readonly #unread: KeptPlan[] = [];
  /** Node may resolve several `import()` calls before it loads any, so other roots may be planned before these files. */
  readonly #expected = new Set<string>();
  /** Those of them that had been left out by then. They are kept apart, or each plan would go through all the others. */
  readonly #expectedLate = new Set<string>();
  #hasHazards = false;

  #readPlans(): void {
    if (this.#unread.length === 0) return;
    for (const { plan, access } of this.#unread.splice(0)) {
      for (const url of broughtBy(plan)) this.#loaded.add(url);
      for (const url of leftOutBy(plan)) this.#leftOut.set(url, { rank: this.#leftOut.size, access });
      for (const { leftOut, other } of plan.hazards) {
        append(this.#waiting, other, leftOut);
      }
    }
  }

  fateOf(url: string): Fate {
    this.#readPlans();
    if (this.#loaded.has(url)) return 'loaded';
    return this.#leftOut.has(url) ? 'left out' : 'new';
  }

  rankOf(url: string): number {
    this.#readPlans();
    return this.#leftOut.get(url)?.rank ?? Infinity;
  }

  waitingFor(url: string): string[] {
    this.#readPlans();
    return this.#waiting.get(url)?.filter((waiting) => !this.#loaded.has(waiting)) ?? [];
  }

  /** Notes a file that an `import()` has been led to as it is, with no chance for others to catch up. */
  expect(url: string): void {
    this.#expected.add(url);
    if (this.fateOf(url) === 'left out') this.#expectedLate.add(url);
  }

  isExpected(url: string): boolean {
    return this.#expected.has(url);
  }

  /** While such a file is on its way, no plan may leave out a file that would have to catch up with it. */
  expectsLeftOutFile(): boolean {
    for (const url of this.#expectedLate) {
      if (this.fateOf(url) === 'left out') return true;
      this.#expectedLate.delete(url);
    }
    return false;
  }

  /** Whether Node would have loaded a left-out file while there was no other loader. No later one would then see it. */
  wasLeftOutAlone(url: string): boolean {
    return this.fateOf(url) === 'left out' && this.#leftOut.get(url)?.access === 'disk';
  }

  /** Whether any left-out file has to run when some other does. */
  get hasHazards(): boolean {
    return this.#hasHazards;
  }

  #wereLeftOutInOrder(urls: readonly string[]): boolean {
    return urls.every((url, index) => {
      const previous = urls[index - 1];
      return this.fateOf(url) === 'left out' && (previous === undefined || this.rankOf(previous) < this.rankOf(url));
    });
  }

  /** Whether a plan, which may be from another run, was made for the files' present fates. */
  fits({ plan, after }: KeptPlan): boolean {
    if (!after.every((id) => this.#ids.has(id))) return false;
    if (plan.hazards.length > 0 && this.expectsLeftOutFile()) return false;
    const expectsOthers = this.#expected.size > (this.isExpected(plan.files[0]?.url ?? '') ? 1 : 0);
    const isFirst = this.#ids.size === 0 && this.#loaded.size === 0 && !expectsOthers;
    if (isFirst) return plan.loaded.length === 0 && plan.late.length === 0;
    const late = new Set(plan.late);
    const isAsPlanned = (url: string): boolean => late.has(url) || this.fateOf(url) === 'new';
    const bringsThoseWaiting = (url: string): boolean => this.waitingFor(url).every((waiting) => late.has(waiting));
    return (
      plan.loaded.every((url) => this.fateOf(url) === 'loaded') &&
      this.#wereLeftOutInOrder(plan.late) &&
      broughtBy(plan).every((url) => isAsPlanned(url) && bringsThoseWaiting(url)) &&
      leftOutBy(plan).every((url) => isAsPlanned(url) && !this.isExpected(url)) &&
      plan.hazards.every(({ other }) => this.fateOf(other) !== 'loaded')
    );
  }

  add(kept: KeptPlan): void {
    this.#ids.add(kept.id);
    this.#unread.push(kept);
    if (kept.plan.hazards.length > 0) this.#hasHazards = true;
  }

  /** Notes an ES module that has needed no plan. */
  addFile(url: string): void {
    this.#loaded.add(url);
  }
}
