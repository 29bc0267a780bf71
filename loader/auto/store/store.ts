// The answers of earlier runs. Each holds only while the looks that it rests on give what they gave.
import { append } from '../../../src/base/collections.js';
import type { Look } from '../../../src/disk/looks.js';
import { Facts, type Fact } from './facts.js';
import type { Answer, Contents } from './format.js';

/** A question whose answer is a `Value`, which has to survive JSON. */
export interface Question<Value> {
  /** It holds all that the answer depends on, but for the disk. */
  key: string;
  /** How to call it where a miss is reported. A question without this is the cache's own housekeeping. */
  subject?: string;
  /** This is never set. It ties the answer's type to the question. */
  readonly answer?: Value;
}

export interface StoreListener {
  /** There is something to write. */
  onChange?(): void;
  /** An answer had to be worked out. `changed` is the look on which an earlier answer has failed. */
  onMiss?(subject: string, changed: Look | undefined): void;
}

export interface GetOptions<Value> {
  /** Chooses among the answers of a question that has several. */
  fits?(value: Value): boolean;
  /** Gets the texts of the files that had to be read for the check. */
  texts?: Map<string, string>;
  /** Tells the looks whose change may leave the answer right, which the caller then has to judge. */
  mayChange?(look: Look): boolean;
}

export interface Hit<Value> {
  value: Value;
  /** The looks that have changed, all of them among those that may. With any, call one of the two methods. */
  changed: Look[];
  /** The answer is right for the files as they are now, which have these texts. */
  renew(value: Value, texts: ReadonlyMap<string, string>): void;
  reject(): void;
}

export interface SetOptions {
  /** The texts that the answer was made from, by URL. Any other file is read now. */
  texts?: ReadonlyMap<string, string>;
  /** Tells the looks that a frozen cache does without. */
  isMinor?(look: Look): boolean;
  /** How many of its newest answers the question keeps. */
  most?: number;
}

/** A program that imports ever new files would fill its store with answers that no run asks for again. */
const MOST_UNUSED = 2000;

export class Store {
  /** True if no earlier run has left this store. */
  readonly isNew: boolean;
  readonly #facts: Facts;
  readonly #listener: StoreListener;
  /** By the key of their question, the newest first. */
  readonly #answers = new Map<string, Answer[]>();
  /** The answers that this run has used or made. */
  readonly #used = new Set<Answer>();
  /** By the key of a question, the look on which its last answer has failed. */
  readonly #failures = new Map<string, Look>();
  /** What was checked or taken holds until the disk is looked at anew, which gives it a new epoch. */
  #seen = { epoch: -1, holding: new Map<Fact, boolean>(), taken: new Map<Look, Fact | undefined>() };
  #isFrozen: boolean;
  #isDirty = false;

  constructor(facts: Facts, stored: Contents | undefined, listener: StoreListener = {}) {
    this.#facts = facts;
    this.#listener = listener;
    this.isNew = stored === undefined;
    this.#isFrozen = stored?.isFrozen ?? false;
    for (const answer of stored?.answers ?? []) append(this.#answers, answer.key, answer);
  }

  get isFrozen(): boolean {
    return this.#isFrozen;
  }

  /** True if there is something to write. */
  get isDirty(): boolean {
    return this.#isDirty;
  }

  /** How many answers this run has used or made. */
  get hits(): number {
    return this.#used.size;
  }

  /** Has the store written, so that the next run does not find it new. */
  touch(): void {
    this.#isDirty = true;
    this.#listener.onChange?.();
  }

  freeze(): void {
    this.#isFrozen = true;
    this.#isDirty = true;
  }

  /** What is to be written. The store is clean afterwards. */
  takeContents(): Contents {
    this.#isDirty = false;
    const unused = [...this.#answers.values()].flat().filter((answer) => !this.#used.has(answer));
    return { isFrozen: this.#isFrozen, answers: [...[...this.#used].toReversed(), ...unused.slice(0, MOST_UNUSED)] };
  }

  #forgetEarlierEpoch(): void {
    const { epoch } = this.#facts.disk;
    if (this.#seen.epoch !== epoch) this.#seen = { epoch, holding: new Map(), taken: new Map() };
  }

  #holds(fact: Fact, texts: Map<string, string> | undefined): boolean {
    let holds = this.#seen.holding.get(fact);
    if (holds === undefined) {
      const finding = this.#facts.check(fact, texts);
      if (finding === 'renewed') this.touch();
      holds = finding !== 'changed';
      this.#seen.holding.set(fact, holds);
    }
    return holds;
  }

  #drop(answer: Answer): void {
    const others = this.#answers.get(answer.key)?.filter((each) => each !== answer) ?? [];
    this.#answers.set(answer.key, others);
    this.#used.delete(answer);
  }

  #reject(answer: Answer, changed: Look | undefined): void {
    if (changed !== undefined) this.#failures.set(answer.key, changed);
    this.#drop(answer);
  }

  #renew(answer: Answer, changed: readonly Fact[], texts: ReadonlyMap<string, string>): void {
    // Other answers may share the old facts, and have to be judged for themselves.
    const renewed = new Map(changed.map((old) => [old, this.#facts.take(old.look, texts.get(old.look)) ?? old]));
    answer.facts = answer.facts.map((fact) => renewed.get(fact) ?? fact);
    answer.minorFacts = answer.minorFacts.map((fact) => renewed.get(fact) ?? fact);
    this.touch();
  }

  /** The first stored answer that fits and still holds, or that may. One that does not hold is dropped. */
  find<Value>({ key }: Question<Value>, { fits, texts, mayChange }: GetOptions<Value> = {}): Hit<Value> | undefined {
    this.#forgetEarlierEpoch();
    for (const answer of this.#answers.get(key) ?? []) {
      if (fits && !fits(answer.value as Value)) continue;
      const changed: Fact[] = [];
      const spoilsAnswer = (fact: Fact): boolean => {
        if (this.#holds(fact, texts)) return false;
        changed.push(fact);
        return !mayChange?.(fact.look);
      };
      if (answer.facts.some(spoilsAnswer) || answer.minorFacts.some(spoilsAnswer)) {
        this.#reject(answer, changed.at(-1)?.look);
        continue;
      }
      this.#used.add(answer);
      return {
        value: answer.value as Value,
        changed: changed.map(({ look }) => look),
        renew: (value, newTexts) => {
          answer.value = value;
          this.#renew(answer, changed, newTexts);
        },
        reject: () => this.#reject(answer, changed[0]?.look),
      };
    }
    return undefined;
  }

  /** A stored answer that still holds. */
  get<Value>(question: Question<Value>): Value | undefined {
    return this.find(question)?.value;
  }

  /** The looks that the stored answers to a question rest on. */
  looksBehind({ key }: Question<unknown>): Look[] {
    const answers = this.#answers.get(key) ?? [];
    return answers.flatMap(({ facts, minorFacts }) => [...facts, ...minorFacts]).map(({ look }) => look);
  }

  /** Undefined if a look cannot be checked, or if a file has changed while the answer was worked out. */
  #takeFacts(looks: Iterable<Look>, texts: SetOptions['texts']): Fact[] | undefined {
    const reduced = this.#facts.reduce(looks);
    if (!reduced) return undefined;
    this.#forgetEarlierEpoch();
    const { taken } = this.#seen;
    const facts: Fact[] = [];
    for (const look of reduced) {
      if (!taken.has(look)) taken.set(look, this.#facts.take(look, texts?.get(look)));
      const fact = taken.get(look);
      if (!fact) return undefined;
      facts.push(fact);
    }
    return facts;
  }

  #noteMiss({ key, subject }: Question<unknown>): void {
    this.touch();
    if (subject !== undefined) this.#listener.onMiss?.(subject, this.#failures.get(key));
  }

  /** Takes the facts now, while they are what the answer was made from. False if nothing is stored. */
  set<Value>(question: Question<Value>, value: Value, looks: Iterable<Look>, options: SetOptions = {}): boolean {
    const { texts, isMinor = () => false, most = 1 } = options;
    const all = this.#takeFacts(looks, texts);
    if (!all) return false;
    const { key } = question;
    const facts = all.filter(({ look }) => !isMinor(look));
    const answer = { key, value, facts, minorFacts: all.filter(({ look }) => isMinor(look)) };
    for (const old of this.#answers.get(key)?.slice(most - 1) ?? []) this.#drop(old);
    this.#answers.set(key, [answer, ...(this.#answers.get(key) ?? [])]);
    this.#used.add(answer);
    this.#noteMiss(question);
    return true;
  }

  /** Makes a value that is about to grow, such as a table, rest on some more looks. False if it cannot, and must not grow. */
  extend<Value extends object>(question: Question<Value>, value: Value, looks: Iterable<Look>): boolean {
    const answer = this.#answers.get(question.key)?.find((each) => each.value === value);
    if (!answer) return this.set(question, value, looks);
    const facts = this.#takeFacts(looks, undefined);
    if (!facts) return false;
    answer.facts.push(...facts.filter((fact) => !answer.facts.includes(fact)));
    this.#noteMiss(question);
    return true;
  }
}
