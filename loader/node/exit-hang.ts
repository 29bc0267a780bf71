// `process.exit` waits for V8's background compiler, which may itself be waiting for the main thread to collect garbage.
// The process then never ends: https://github.com/nodejs/node/issues/54918
// Node 24 is exposed to that shortly before its first full collection if it was built without a start-up snapshot, as
// the builds of conda-forge are. To write the cache on the way out gives the compiler work at just that moment.
// https://github.com/nodejs/node/blob/v24.16.0/deps/v8/src/heap/collection-barrier.cc
import { isMainThread } from './versions.js';

/** A larger heap is collected in steps that hold up no other thread, and to collect it here would take long. */
const SMALL_HEAP_BYTES = 16 * 1024 * 1024;

function isExposed(): boolean {
  const { node_use_node_snapshot: hasSnapshot } = process.config.variables as Record<string, unknown>;
  return !hasSnapshot && process.versions.node.startsWith('24.') && isMainThread();
}

/** Collects garbage now, so that the compiler has no need to ask for it. Call it only when the process is ending. */
export function preventHangAtExit(): void {
  if (!isExposed()) return;
  const v8 = process.getBuiltinModule('node:v8');
  if (v8.getHeapStatistics().used_heap_size > SMALL_HEAP_BYTES) return;
  // The flag takes effect in new contexts only, so the program's own gets no global `gc`.
  v8.setFlagsFromString('--expose-gc');
  process.getBuiltinModule('node:vm').runInNewContext('gc()');
}
