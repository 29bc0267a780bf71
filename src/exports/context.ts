import { getOrMake } from '../base/collections.js';
import type { Task } from '../base/task.js';
import type { Dependencies, Located, Module, ModuleReader } from '../model/index.js';

/** The state of one run through the stages. */
export interface Context<Parts extends ModuleReader = ModuleReader> {
  host: Parts;
  /** The cache outlives the run. */
  cache: Cache;
  /** What has been read for the answer that is being worked out. */
  dependencies: Dependencies;
  /** Describes the specs that a target re-exports through. The plan stage supplies it, as it comes after this one. */
  stars: {
    readonly inLoop: boolean;
    describe(spec: Located, importer: string, names: string[] | undefined): Task<Module>;
  };
}

export function peek({ host, dependencies }: Context, url: string): string | undefined {
  dependencies.add(url);
  return host.peek(url);
}

/** The tables of what a compiler has worked out. All are dropped when a module is. */
export type Table =
  // By the module: its parts, and the modules that it leads to.
  | 'program'
  | 'menu'
  | 'JSON'
  | 'awaits'
  | 'has specs'
  | 'imports'
  | 'names'
  | 'searches'
  | `CommonJS names ${boolean}`
  // By a barrel: the order of its requests, those that are bare, and all that lies below it.
  | 'order'
  | 'bare'
  | 'awaits below'
  | `survey of ${number}`
  // By a request or a star: where it leads.
  | 'target'
  | 'starred files'
  // By the text of a question.
  | 'spec'
  | 'clauses'
  | 'some names'
  | 'selection'
  | 'generated'
  | 'direct'
  | 'probe'
  | 'sideEffects'
  | 'altered'
  | 'needs host';

interface Entry {
  value: unknown;
  dependencies: Dependencies;
}

/** What a compiler has read, and what it has worked out from that. */
export class Cache {
  readonly modules = new Map<string, Module>();
  readonly #tables = new Map<string, Map<unknown, Entry>>();

  table(name: Table): Map<unknown, Entry> {
    return getOrMake(this.#tables, name, () => new Map());
  }

  /** All that was worked out goes with the modules: finding which of it they touched would cost more than it saves. */
  forget(isStale: (module: Module) => boolean): void {
    for (const [url, module] of this.modules) if (isStale(module)) this.modules.delete(url);
    this.#tables.clear();
  }
}
