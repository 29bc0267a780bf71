import { getOrMake } from '../base/collections.js';
import type { Task } from '../base/task.js';
import { flatten, type Dependencies } from '../model/index.js';
import type { Context, Table } from './context.js';

function dependOn({ dependencies }: Context, more: Dependencies): void {
  // Copying a few entries is cheaper than one more set to follow.
  if (more.size > 2) dependencies.add(more);
  else for (const each of more) dependencies.add(each);
}

export function recall<T>(context: Context, table: Table, key: unknown): T | undefined {
  const entry = context.cache.table(table).get(key);
  if (entry) dependOn(context, entry.dependencies);
  return entry?.value as T | undefined;
}

/** Keeps an answer that depends on what has been read so far. */
export function keep({ cache, dependencies }: Context, table: Table, key: unknown, value: unknown): void {
  cache.table(table).set(key, { value, dependencies });
}

/** Works something out once. Each later use depends on the same files as the first. */
export function* remember<T>(context: Context, table: Table, key: unknown, work: () => Task<T>): Task<T> {
  const entries = context.cache.table(table);
  if (entries.has(key)) return recall<T>(context, table, key) as T;
  const outer = context.dependencies;
  const dependencies: Dependencies = (context.dependencies = new Set());
  try {
    const value = yield* work();
    // While a loop of stars is being settled, its modules do not show all their names yet.
    if (!context.stars.inLoop) entries.set(key, { value, dependencies });
    return value;
  } finally {
    context.dependencies = outer;
    dependOn(context, dependencies);
  }
}

/** Works out once a value that depends on its key alone. */
export function computeOnce<T>({ cache }: Context, table: Table, key: unknown, work: () => T): T {
  const entry = getOrMake(cache.table(table), key, () => ({ value: work(), dependencies: new Set<string>() }));
  return entry.value as T;
}

export function filesOf(dependencies: Dependencies): string[] {
  return [...flatten(dependencies)].filter((each) => each.startsWith('file:'));
}
