// Writes a store, and keeps the cache's folder within bounds. Any failure leaves the cache as it was, in silence.
import { accessSync, constants, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Dependencies } from '../../src/model/index.js';
import { MISSING } from './facts.js';
import { headerOf, type Store, type Stored, type StoredFact } from './store.js';

const DAY_MS = 24 * 60 * 60 * 1000;
const MOST = { answers: 100_000, stores: 500, bytes: 256 * 2 ** 20, days: 30 };

/** Numbers the facts and groups of the answers that are to be kept. Undefined stands for one that cannot be. */
class Numbering {
  readonly stored: Stored = { facts: [], groups: [], answers: {} };
  readonly #store: Store;
  readonly #facts = new Map<string, number | undefined>();
  readonly #groups = new Map<Dependencies | number, number | undefined>();
  readonly #contents: Map<string, string | undefined>;

  constructor(store: Store) {
    this.#store = store;
    this.#contents = new Map(store.stored.facts.map(([fact, state, content]) => [`${fact} ${state}`, content]));
  }

  #fact([fact, state, content]: StoredFact): number {
    const key = `${fact} ${state} ${content}`;
    if (!this.#facts.has(key))
      this.#facts.set(key, this.stored.facts.push(content ? [fact, state, content] : [fact, state]) - 1);
    return this.#facts.get(key) as number;
  }

  #group(key: Dependencies | number, members: () => Array<number | undefined>): number | undefined {
    if (!this.#groups.has(key)) {
      const list = members();
      this.#groups.set(
        key,
        list.includes(undefined) ? undefined : this.stored.groups.push([...new Set(list as number[])]) - 1,
      );
    }
    return this.#groups.get(key);
  }

  old(group: number): number | undefined {
    const { stored, factHolds } = this.#store;
    const member = (at: number): number | undefined =>
      at < 0
        ? asMember(this.old(-1 - at))
        : factHolds.get(at) === false
          ? undefined
          : this.#fact(stored.facts[at] as StoredFact);
    return this.#group(group, () => stored.groups[group]?.map(member) ?? [undefined]);
  }

  new(dependencies: Dependencies): number | undefined {
    return this.#group(dependencies, () =>
      [...dependencies].flatMap((each) => {
        if (typeof each !== 'string') return [asMember(this.new(each))];
        if (each.startsWith('node:') || each.startsWith('data:')) return [];
        if (!this.#facts.has(each)) this.#facts.set(each, this.#newFact(each));
        const around = this.#store.surroundings(each);
        return around ? [this.#facts.get(each), asMember(this.new(around))] : [this.#facts.get(each)];
      }),
    );
  }

  #newFact(fact: string): number | undefined {
    if (!/^(?:file:|at |scope )/.test(fact)) return undefined;
    const { facts } = this.#store;
    const { value, recent } = facts.of(fact);
    if (!fact.startsWith('file:') || value === MISSING) return this.#fact([fact, value]);
    // It may have changed again since it was read, and nothing would show that.
    if (recent) return undefined;
    const known = this.#contents.get(`${fact} ${value}`);
    const content = known ?? facts.contentOf(fact);
    return known !== undefined || !facts.hasChanged(fact) ? this.#fact([fact, value, content]) : undefined;
  }
}

const asMember = (group: number | undefined): number | undefined => (group === undefined ? undefined : -1 - group);

function serialise(store: Store): Buffer {
  const numbering = new Numbering(store);
  const { answers } = numbering.stored;
  const old = Object.entries(store.stored.answers);
  for (const [question, [group, value]] of old) {
    // A program that imports ever new files would fill its store with answers that no run asks for again.
    const isUnused = old.length > MOST.answers && !store.groupHolds.has(group);
    const kept = store.added.has(question) || isUnused ? undefined : numbering.old(group);
    if (kept !== undefined) answers[question] = [kept, value];
  }
  for (const [question, { value, dependencies }] of store.added) {
    const group = numbering.new(dependencies);
    if (group !== undefined) answers[question] = [group, value];
  }
  const body = Buffer.from(JSON.stringify(numbering.stored));
  return Buffer.concat([Buffer.from(headerOf(store.key, body)), body]);
}

/** Readers see the old file or the new, never half of one. Of several writers, the last wins. */
export function save(store: Store): void {
  const folder = dirname(store.path);
  const temporary = `${store.path}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    try {
      writeFileSync(temporary, serialise(store));
      renameSync(temporary, store.path);
    } finally {
      rmSync(temporary, { force: true });
    }
    prune(dirname(folder));
  } catch {
    // Read-only, full, or in another process's hands.
  }
}

function removeOldest(paths: readonly string[], mostFiles: number): void {
  const files = paths.map((path) => ({ path, stats: statSync(path, { throwIfNoEntry: false }) }));
  let bytes = 0;
  let count = 0;
  for (const { path, stats } of files.toSorted((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0))) {
    if (!stats?.isFile()) continue;
    const days = (Date.now() - stats.mtimeMs) / DAY_MS;
    // A temporary file is left by a process that was killed while it wrote.
    const isStale = days > (path.endsWith('.tmp') ? 1 / 24 : MOST.days);
    if (isStale || ++count > mostFiles || (bytes += stats.size) > MOST.bytes) rmSync(path, { force: true });
  }
}

/** Touches only the two folders of its own: the cache may have been put in a folder that holds other things. */
function prune(cache: string): void {
  const list = (name: string): string[] =>
    readdirSync(join(cache, name), { recursive: true, encoding: 'utf8' }).map((file) => join(cache, name, file));
  const stores = list('answers');
  const marker = join(cache, 'answers/pruned');
  const isDue = Date.now() - (statSync(marker, { throwIfNoEntry: false })?.mtimeMs ?? 0) > DAY_MS;
  if (!isDue && stores.length <= MOST.stores * 1.1) return;
  writeFileSync(marker, '');
  removeOldest(
    stores.filter((path) => /\.(?:json|tmp)$/.test(path)),
    MOST.stores,
  );
  // A folder that was made a moment ago has nothing to lose.
  if (stores.length > 1)
    removeOldest(
      list('compiled').filter((path) => /[\\/]v\d[^\\/]*[\\/][\da-f]+(?:\.\w+)?$/.test(path)),
      Infinity,
    );
}
