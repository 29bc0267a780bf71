// Beside another loader, installed packages are planned from the disk. An edit is then made only if that loader leads
// the same way to the same barrels.
import { wait, type Task } from '../../src/base/task.js';
import { decode } from '../../src/base/text.js';
import type { Hop } from '../../src/compiler/index.js';
import { ask } from '../question.js';
import type { Driver, LoadContext, NextLoad } from '../types.js';
import { hashOf } from './facts.js';

export interface Checks {
  hops: Hop[];
  barrels: Array<[url: string, hash: string]>;
}

export function* passChecks(
  driver: Driver,
  { hops, barrels }: Checks,
  context: LoadContext,
  next: NextLoad,
): Task<boolean> {
  const { format, importAttributes, conditions } = context;
  try {
    const formats = new Map<string, LoadContext['format']>();
    for (const [specifier, from, to] of hops) {
      const resolved = yield* ask(driver, specifier, from, {});
      if (resolved.url !== to) return false;
      formats.set(to, resolved.format);
    }
    for (const [url, hash] of barrels) {
      const { source } = yield* wait(
        next(url, { format: formats.get(url), importAttributes: {}, conditions, source: undefined }),
      );
      if (hashOf(decode(source ?? '')) !== hash) return false;
    }
    return true;
  } catch {
    return false;
  } finally {
    Object.assign(context, { format, importAttributes });
  }
}
