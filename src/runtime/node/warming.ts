import { LAZY_TARGETS, type BoundModule } from '../../model/index.js';
import type { Namespace } from '../platform.js';

/** Lets `importspec warm` load the lazy modules of a view, whether or not the program uses them. */
export function offerToWarm(view: Namespace, modules: readonly BoundModule[]): Namespace {
  const targets = Reflect.get(process, Symbol.for(LAZY_TARGETS)) as Array<() => unknown> | undefined;
  if (targets) {
    for (const { bindings } of modules) targets?.push(() => bindings.map(({ as }) => view[as]));
  }
  return view;
}
