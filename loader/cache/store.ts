// The answers of earlier runs, in one file. Each holds only while the looks that it rests on give what they gave.
import type { Look } from '../../src/disk/disk.js';
import { Facts, type Fact } from './facts.js';

/** In the file, facts are listed once and referred to by index. */
export interface Stored {
  /** True if the answers have lost all facts but the files that a start loads. */
  isFrozen?: boolean;
  facts: Fact[];
  answers: Array<[question: string, facts: number[], value: unknown]>;
}

export interface Answer {
  question: string;
  facts: Fact[];
  value: unknown;
}

export interface StorePlace {
  /** Undefined when the cache is off. */
  folder: string | undefined;
  /** All that every answer depends on. */
  key: string;
  /** The URL that the file leaves out of all others, so that it can be moved. */
  base: string;
  /** True while the cache is being filled anew, which frozen answers must not prevent. */
  thaws: boolean;
}

/** In the file, this stands for the base. JSON has no such character unescaped. */
export const BASE = '\x01';

/** Shows that a file is whole. V8 divides in native code, where a cold loop over the bytes would take three times as long. */
export function sealOf(text: string): string {
  return (BigInt(`0x1${Buffer.from(text).toString('hex')}`) % (2n ** 64n - 59n)).toString(36);
}

export class Store {
  readonly facts: Facts;
  readonly place: StorePlace;
  readonly path: string | undefined;
  readonly isNew: boolean;
  isFrozen: boolean;
  /** The answers that this run has used or made, and those that it has not asked for. */
  readonly used = new Set<Answer>();
  readonly unused = new Set<Answer>();
  /** True if there is something to write. */
  isDirty = false;
  onDirty: (() => void) | undefined;
  /** Hears of each answer that had to be learnt, and of the look that an earlier one failed on. */
  onMiss: ((question: string, look: Look | undefined) => void) | undefined;
  readonly #failed = new Map<string, Look>();
  readonly #answers = new Map<string, Answer[]>();
  #checked = new Map<Fact, boolean>();
  #taken = new Map<Look, Fact | undefined>();
  #epoch = -1;

  constructor(facts: Facts, { folder, key, base, thaws }: StorePlace) {
    this.facts = facts;
    this.place = { folder, key: key.replaceAll(base, BASE), base, thaws };
    this.path = folder && `${folder}/${sealOf(this.place.key)}.json`;
    const read = this.#read();
    const stored = thaws && read?.isFrozen ? undefined : read;
    this.isFrozen = stored?.isFrozen === true;
    this.isNew = stored === undefined;
    for (const [question, indexes, value] of stored?.answers ?? []) {
      const answer = { question, facts: indexes.map((index) => stored?.facts[index] as Fact), value };
      this.unused.add(answer);
      if (!this.#answers.get(question)?.push(answer)) this.#answers.set(question, [answer]);
    }
  }

  #read(): Stored | undefined {
    const text = this.path && this.facts.disk.readPath(this.path);
    if (!text) return undefined;
    const body = text.slice(text.indexOf('\n') + 1);
    const isSound = text.startsWith(`${sealOf(body)} ${this.place.key}\n`);
    return isSound ? (JSON.parse(body.replaceAll(BASE, () => this.place.base)) as Stored) : undefined;
  }

  #touch(): void {
    this.isDirty = this.path !== undefined;
    if (this.isDirty) this.onDirty?.();
  }

  /** What was checked or taken holds until the disk is looked at anew. */
  #refresh(): void {
    if (this.#epoch === this.facts.disk.epoch) return;
    [this.#epoch, this.#checked, this.#taken] = [this.facts.disk.epoch, new Map(), new Map()];
  }

  #holds(fact: Fact): boolean {
    let holds = this.#checked.get(fact);
    if (holds === undefined) {
      const result = this.facts.check(fact);
      if (result === 'renewed') this.#touch();
      this.#checked.set(fact, (holds = result !== false));
    }
    return holds;
  }

  /** A stored answer that still holds. A question may have several, and `fits` chooses among them. */
  get<T>(question: string, fits?: (value: T) => boolean): T | undefined {
    this.#refresh();
    for (const answer of this.#answers.get(question) ?? []) {
      if (fits?.(answer.value as T) === false) continue;
      const failed = answer.facts.find((fact) => !this.#holds(fact));
      if (failed) {
        this.#failed.set(question, failed[0]);
        this.#drop(answer);
        continue;
      }
      if (this.unused.delete(answer)) this.used.add(answer);
      return answer.value as T;
    }
    return undefined;
  }

  #drop(answer: Answer): void {
    this.#answers.set(answer.question, this.#answers.get(answer.question)?.filter((each) => each !== answer) ?? []);
    this.used.delete(answer);
    this.unused.delete(answer);
  }

  /** The files that the stored answers to a question rest on. */
  filesBehind(question: string): string[] {
    return this.#answers.get(question)?.flatMap(({ facts }) => facts.map(([look]) => look)) ?? [];
  }

  /** Takes the facts now, while they are what the answer was made from. The question keeps its `most` newest answers. A value that is set again has grown, and rests on the earlier looks too. False if nothing is stored. */
  set(
    question: string,
    value: unknown,
    looks: Iterable<Look>,
    { texts, most = 1 }: { texts?: ReadonlyMap<string, string>; most?: number } = {},
  ): boolean {
    const reduced = this.path === undefined ? undefined : this.facts.reduce(looks);
    if (!reduced) return false;
    this.#refresh();
    const facts: Fact[] = [];
    for (const look of reduced) {
      if (!this.#taken.has(look)) this.#taken.set(look, this.facts.take(look, texts?.get(look)));
      const fact = this.#taken.get(look);
      if (!fact) return false;
      facts.push(fact);
    }
    this.#touch();
    this.onMiss?.(question, this.#failed.get(question));
    const grown = this.#answers.get(question)?.find((answer) => typeof value === 'object' && answer.value === value);
    grown?.facts.push(...facts.filter((fact) => !grown.facts.includes(fact)));
    if (grown) return true;
    for (const old of this.#answers.get(question)?.slice(most - 1) ?? []) this.#drop(old);
    const answer = { question, facts, value };
    this.#answers.set(question, [answer, ...(this.#answers.get(question) ?? [])]);
    this.used.add(answer);
    return true;
  }
}
