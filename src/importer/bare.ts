import { ImportSpecError, quote } from '../base/errors.js';
import { isIdentifier } from '../base/quoting.js';
import type { Task } from '../base/task.js';
import type { Context } from '../exports/context.js';
import { bindingId, originOf } from '../exports/names.js';
import type { Binding, Plan, PlannedModule } from '../model/index.js';
import { parse, scopesOf } from '../syntax/index.js';

interface Brought {
  planned: PlannedModule;
  binding: Binding;
}

/** Decides which names the bare imports of one file declare. */
export class BareScope {
  readonly #context: Context;
  readonly #url: string;
  readonly #source: string;
  readonly #brought = new Map<string, Brought>();
  #own: ReadonlySet<string> | undefined;

  constructor(context: Context, url: string, source: string) {
    this.#context = context;
    this.#url = url;
    this.#source = source;
  }

  /** The final names that one more bare import declares. */
  *declare(plan: Plan): Task<string[]> {
    const names: string[] = [];
    const { specifier, importer, at } = plan.request;
    const place = { specifier, importer, target: plan.selection.target.module.url, ...at };
    for (const planned of plan.modules) {
      for (const binding of planned.bound.bindings) {
        const { as, listed } = binding;
        const declarable = isIdentifier(as);
        if (!declarable || (yield* this.#ownNames()).has(as)) {
          if (!listed) continue;
          const problem = declarable ? 'the file already declares it' : 'it is not an identifier';
          const message = `A bare import cannot declare ${quote(as)}: ${problem}. Rename it with (as=other).`;
          throw new ImportSpecError(declarable ? 'COLLISION' : 'SYNTAX', message, place);
        }
        const rival = this.#brought.get(as);
        if (!rival) {
          this.#brought.set(as, { planned, binding });
          names.push(as);
        } else if ((yield* this.#identify(rival)) !== (yield* this.#identify({ planned, binding }))) {
          const problem = `The bare import of ${rival.planned.bound.specifier} already brings another ${quote(as)}.`;
          throw new ImportSpecError('COLLISION', `${problem} Rename or exclude one.`, place);
        }
      }
    }
    return names;
  }

  *#ownNames(): Task<ReadonlySet<string>> {
    if (!this.#own) {
      const { program, error } = yield* parse(this.#context.host, this.#url, this.#source, true);
      // A file that does not parse is Node's to report.
      this.#own = error && program.body.length === 0 ? new Set() : new Set(scopesOf(program).topLevel.keys());
    }
    return this.#own;
  }

  *#identify({ planned: { bound, target }, binding: { kind, name, as } }: Brought): Task<string> {
    if (kind !== 'export' && kind !== 'property') return JSON.stringify([bound.target, bound.specifier, as]);
    const origin = name === null ? undefined : yield* originOf(this.#context, target.module, name);
    return origin ? yield* bindingId(this.#context, origin) : JSON.stringify([bound.target, name]);
  }
}
