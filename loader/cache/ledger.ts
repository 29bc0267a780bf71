// What has become of each file in this program: loaded, or left out where Node would have run it.
import type { History, PlannedFile, StartPlan } from '../../src/model/index.js';

export class Ledger implements History {
  readonly #loaded = new Set<string>();
  readonly #leftOut = new Map<string, number>();
  readonly #waiting = new Map<string, string[]>();
  /** Most programs have one plan, so its lists are read only when a second asks. */
  readonly #unread: StartPlan[] = [];
  #isEmpty = true;

  #read(): void {
    for (const { files, leftOut, hazards } of this.#unread.splice(0)) {
      for (const url of ownFilesOf(files)) this.#loaded.add(url);
      for (const url of leftOut === '' ? [] : leftOut.split('\n')) this.#leftOut.set(url, this.#leftOut.size);
      for (const [url, other] of hazards) this.#waiting.set(other, [...(this.#waiting.get(other) ?? []), url]);
    }
  }

  fateOf(url: string): 'loaded' | number | undefined {
    if (this.#unread.length > 0) this.#read();
    return this.#loaded.has(url) ? 'loaded' : this.#leftOut.get(url);
  }

  waitingFor(url: string): string[] {
    if (this.#unread.length > 0) this.#read();
    return this.#waiting.get(url)?.filter((waiting) => !this.#loaded.has(waiting)) ?? [];
  }

  /** Whether any left-out file has to run when some other does. */
  get hasHazards(): boolean {
    return this.#waiting.size > 0 || this.#unread.some(({ hazards }) => hazards.length > 0);
  }

  /** Whether a plan, which may be from another run, was made for the files' present fates. */
  fits({ files, leftOut, hazards, loaded, late }: StartPlan): boolean {
    if (this.#isEmpty) return loaded.length + late.length === 0;
    const [brought, isLate] = [new Set(ownFilesOf(files)), new Set(late)];
    const ranks = late.map((url) => this.fateOf(url));
    const isNew = (url: string): boolean => isLate.has(url) || this.fateOf(url) === undefined;
    return (
      loaded.every((url) => this.fateOf(url) === 'loaded') &&
      ranks.every((rank, at) => typeof rank === 'number' && rank > Number(ranks[at - 1] ?? -1)) &&
      [...brought].every((url) => isNew(url) && this.waitingFor(url).every((waiting) => isLate.has(waiting))) &&
      (leftOut === '' || leftOut.split('\n').every(isNew)) &&
      hazards.every(([, other]) => this.fateOf(other) !== 'loaded')
    );
  }

  add(plan: StartPlan): void {
    this.#isEmpty = false;
    this.#unread.push(plan);
  }

  addFile(url: string): void {
    this.#isEmpty = false;
    this.#loaded.add(url);
  }
}

/** The ES modules that a plan brings, without the generated ones. */
function ownFilesOf(files: readonly PlannedFile[]): string[] {
  return files.flatMap(({ url, imports, source }) => (imports && source === undefined ? url : []));
}
