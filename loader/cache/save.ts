// Writes a store, and keeps the cache's folder within bounds. Any failure leaves the cache as it was, in silence.
import type { OwnFileSystem } from '../node/own-fs.js';
import type { KeptPlan } from './confirm.js';
import type { Fact } from './facts.js';
import { BASE, sealOf, Store, type Answer, type Stored } from './store.js';

const { dirname, join } = process.getBuiltinModule('node:path');

const DAY_MS = 24 * 60 * 60 * 1000;
const MOST = { unusedAnswers: 2000, stores: 500, packages: 2000, compiled: 50_000, bytes: 256 * 2 ** 20, days: 30 };

/** The facts of the files that a plan loads. `require` reads its files anew in any case. */
function loadedFacts({ facts, value }: Answer): Fact[] {
  const loaded = new Set((Object(value) as Partial<KeptPlan>).plan?.files.map(({ url, standsFor = url }) => standsFor));
  return facts.filter(([look]) => loaded.has(look));
}

function serialise({ used, unused, isFrozen, place: { key, base } }: Store): string {
  const stored: Stored = { isFrozen, facts: [], answers: [] };
  const indexes = new Map<string, number>();
  const indexOf = (fact: Fact): number => {
    const name = fact.join(' ');
    return indexes.get(name) ?? (indexes.set(name, stored.facts.push(fact) - 1).get(name) as number);
  };
  // A program that imports ever new files would fill its store with answers that no run asks for again.
  const answers = [...[...used].toReversed(), ...[...unused].slice(0, MOST.unusedAnswers)];
  for (const answer of answers) {
    const { question, value } = answer;
    const facts = isFrozen ? loadedFacts(answer) : answer.facts;

    stored.answers.push([question, [...new Set(facts.map(indexOf))], value]);
  }
  const body = JSON.stringify(stored).replaceAll(base, BASE);
  return `${sealOf(body)} ${key}\n${body}`;
}

export function save(fs: OwnFileSystem, store: Store): boolean {
  return replace(fs, store.path ?? '', () => serialise(store));
}

export function replaceFile(fs: OwnFileSystem, cache: string, make: () => [path: string, bytes: Buffer]): void {
  const [path, bytes] = make();
  replace(fs, join(cache, path), () => bytes);
}

/** Readers see the old file or the new, never half of one. Of several writers, the last wins. */
export function replace(fs: OwnFileSystem, path: string, content: () => string | Buffer): boolean {
  const temporary = `${path}.${process.pid}-${process.hrtime.bigint().toString(36)}.tmp`;
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.accessSync(dirname(path), fs.constants.W_OK);
    fs.writeFileSync(temporary, content(), 'utf8');
    fs.renameSync(temporary, path);
    return true;
  } catch {
    // The folder is read-only, full, or in another process's hands.
    remove(fs, temporary);
    return false;
  }
}

function remove(fs: OwnFileSystem, path: string): void {
  try {
    fs.unlinkSync(path);
  } catch {
    // Another process has removed it, or it was never made.
  }
}

function list(fs: OwnFileSystem, folder: string, pattern: RegExp): string[] {
  const names = fs.lstatSync(folder, { throwIfNoEntry: false }) ? fs.readdirSync(folder) : [];
  return names.filter((name) => pattern.test(name)).map((name) => join(folder, name));
}

/** Returns the bytes that are left of `room`. */
function removeOldest(fs: OwnFileSystem, paths: readonly string[], most: number, room: number): number {
  const files = paths.map((path) => ({ path, stats: fs.lstatSync(path, { throwIfNoEntry: false }) }));
  let count = 0;
  for (const { path, stats } of files.toSorted((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0))) {
    if (!stats?.isFile()) continue;
    const days = (Date.now() - stats.mtimeMs) / DAY_MS;
    // A temporary file is left by a process that was killed while it wrote.
    const isStale = days > (path.endsWith('.tmp') ? 1 / 24 : MOST.days);
    if (isStale || ++count > most || stats.size > room) remove(fs, path);
    else room -= stats.size;
  }
  return room;
}

/** Touches only the three folders of its own: the cache may have been put in a folder that holds other things. */
export function prune(fs: OwnFileSystem, cache: string, isDue: boolean): void {
  try {
    const stores = list(fs, join(cache, 'answers'), /\.(?:json|tmp)$/);
    if (!isDue && stores.length <= MOST.stores * 1.1) return;
    fs.writeFileSync(join(cache, 'answers/pruned'), `${process.pid}`, 'utf8');
    const compiled = list(fs, join(cache, 'compiled'), /^v\d/).flatMap((folder) =>
      list(fs, folder, /^[\da-f]+(?:\.\w+)?$/),
    );
    compiled.push(...list(fs, join(cache, 'compiled'), /^(?:loader-v|start-)/));
    let room = removeOldest(fs, stores, MOST.stores, MOST.bytes);
    room = removeOldest(fs, list(fs, join(cache, 'packages'), /\.(?:json|tmp)$/), MOST.packages, room);
    removeOldest(fs, compiled, MOST.compiled, room);
  } catch {
    // The cache is not ours to write.
  }
}
