// The answers of earlier runs. Each holds only while the facts that it depends on do.
import { folderOf } from '../../src/base/urls.js';
import { Disk } from '../../src/disk/disk.js';
import { readBytes } from '../../src/disk/files.js';
import type { Dependencies } from '../../src/model/index.js';
import { Facts, MISSING } from './facts.js';

/** A name, its state, and for a file its content's hash. */
export type StoredFact = [fact: string, state: string, content?: string];

/** Facts and groups are referred to by index. In a group, a negative number n is the group at -1 - n. */
export interface Stored {
  facts: StoredFact[];
  groups: number[][];
  answers: Record<string, [group: number, value: unknown]>;
}

export interface NewAnswer {
  value: unknown;
  dependencies: Dependencies;
}

/** Cheap, and enough to tell names apart and a damaged file from a sound one. */
export function checksum(bytes: Uint8Array): string {
  const words = new Int32Array(Math.ceil(bytes.length / 4));
  new Uint8Array(words.buffer).set(bytes);
  let sum = 0;
  for (let at = 0; at < words.length; at++)
    sum = Math.imul((sum << 5) ^ (sum >>> 27) ^ (words[at] as number), 0x01000193);
  return (sum >>> 0).toString(36);
}

export function headerOf(key: string, body: Uint8Array): string {
  return `${checksum(body)} ${key}\n`;
}

function readStored(path: string, key: string): Stored | undefined {
  try {
    const bytes = readBytes(path);
    const start = bytes.indexOf('\n') + 1;
    const isSound = bytes.toString('utf8', 0, start) === headerOf(key, bytes.subarray(start));
    return isSound ? (JSON.parse(bytes.toString('utf8', start)) as Stored) : undefined;
  } catch {
    // There is none yet.
    return undefined;
  }
}

export class Store {
  readonly facts: Facts;
  readonly key: string;
  readonly path: string;
  readonly stored: Stored;
  readonly isNew: boolean;
  readonly added = new Map<string, NewAnswer>();
  /** Whether each stored fact and group still holds, as far as it has been asked. */
  readonly factHolds = new Map<number, boolean>();
  readonly groupHolds = new Map<number, boolean>();
  /** There is something to write. */
  dirty = false;
  readonly #onDirty: () => void;
  readonly #onFile: ((url: string) => void) | undefined;
  readonly #folders = new Map<string, Dependencies>();
  readonly #observed = new WeakSet<Dependencies>();

  /** `key` is all that every answer depends on. `onFile` hears of each file that an answer in use came from. */
  constructor(disk: Disk, folder: string, key: string, onDirty: () => void, onFile?: (url: string) => void) {
    this.facts = new Facts(disk);
    this.key = key;
    this.path = `${folder}/${checksum(Buffer.from(key))}.json`;
    const stored = readStored(this.path, key);
    this.isNew = stored === undefined;
    this.stored = stored ?? { facts: [], groups: [], answers: {} };
    this.#onDirty = onDirty;
    this.#onFile = onFile;
  }

  #touch(): void {
    this.dirty = true;
    this.#onDirty();
  }

  /** The stored answer to a question, if it still holds. */
  get<T>(question: string): T | undefined {
    const answer = this.stored.answers[question];
    return answer && this.#holds(answer[0]) ? (answer[1] as T) : undefined;
  }

  #holds(group: number): boolean {
    let holds = this.groupHolds.get(group);
    if (holds === undefined) {
      holds = this.stored.groups[group]?.every((at) => (at < 0 ? this.#holds(-1 - at) : this.#factHolds(at))) ?? false;
      this.groupHolds.set(group, holds);
    }
    return holds;
  }

  #factHolds(index: number): boolean {
    let holds = this.factHolds.get(index);
    if (holds !== undefined) return holds;
    const stored = this.stored.facts[index] as StoredFact;
    const [fact, state, content] = stored;
    const now = this.facts.of(fact);
    holds = now.value === state;
    if (!holds && content !== undefined && now.value !== MISSING && this.facts.contentOf(fact) === content) {
      holds = true;
      // With the new stamp, the next run need not read the file.
      if (!now.recent) stored[1] = now.value;
      if (!now.recent) this.#touch();
    }
    if (content !== undefined) this.#onFile?.(fact);
    this.factHolds.set(index, holds);
    return holds;
  }

  /** What an answer that is in use depends on, for a new answer that is built on it. */
  dependenciesOf(question: string): Dependencies {
    const { facts, groups, answers } = this.stored;
    const expand = (group: number): Dependencies =>
      new Set(groups[group]?.map((at) => (at < 0 ? expand(-1 - at) : (facts[at] as StoredFact)[0])));
    return expand(answers[question]?.[0] ?? -1);
  }

  /** Looks at the facts now, while they are what the answer was made from. */
  set(question: string, value: unknown, dependencies: Dependencies): void {
    this.#observe(dependencies);
    this.added.set(question, { value, dependencies });
    this.#touch();
  }

  #observe(dependencies: Dependencies): void {
    if (this.#observed.has(dependencies)) return;
    this.#observed.add(dependencies);
    for (const each of dependencies) {
      if (typeof each !== 'string') this.#observe(each);
      else if (this.facts.of(each).value !== MISSING) this.surroundings(each);
    }
  }

  /** What a file depends on through its folder. */
  surroundings(fact: string): Dependencies | undefined {
    if (!fact.startsWith('file:') || fact.endsWith('/') || fact.endsWith('/package.json')) return undefined;
    const folder = folderOf(fact);
    let around = this.#folders.get(folder);
    if (!around) {
      this.#folders.set(folder, (around = new Set(this.facts.around(folder))));
      this.#observe(around);
    }
    return around;
  }

  /** After a file has changed while the program runs. What was learnt before that is not written. */
  forget(): void {
    for (const known of [this.added, this.factHolds, this.groupHolds, this.#folders]) known.clear();
    this.facts.forget();
  }
}
