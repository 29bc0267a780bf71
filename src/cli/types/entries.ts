// What a project takes through each of its specs.
import type { Binding } from '../../base/bindings.js';
import { isKind } from '../../base/errors.js';
import { runSync } from '../../base/task.js';
import { escapeRegExp } from '../../base/text.js';
import type { Context } from '../../exports/types.js';
import { wantedBy } from '../../importer/statements.js';
import type { PlannedModule } from '../../plan/bind.js';
import { draft, type Plan } from '../../plan/plan.js';
import { NAMESPACE, type WantedNames } from '../../plan/selection.js';
import type { Located } from '../../spec/alias.js';
import { resolveImport } from '../resolve-import.js';
import type { Import, SourceFile } from '../source-file.js';
import { meaningOfExport } from '../type-exports.js';

export interface Name {
  binding: Binding;
  planned: PlannedModule;
}

export interface Use {
  file: SourceFile;
  use: Import;
  /** The file belongs to another project or package, and cannot be edited from here. */
  isForeign: boolean;
}

/** All that is taken from one target by one specifier. */
export interface Entry {
  written: string;
  /** Any of its plans: they differ only in their names. */
  plan: Plan;
  names: Map<string, Name>;
  /** Names that are taken and are no values. */
  types: Set<string>;
  uses: [Use, ...Use[]];
}

const namesOf = ({ modules }: Plan): Name[] =>
  modules.flatMap((planned) => planned.bound.bindings.map((binding) => ({ binding, planned })));

/** A name that no code uses may still be a value: a class that serves as a type, or an import not yet put to use. */
function planValue(name: string, planFor: (wanted: WantedNames) => Plan): Plan | undefined {
  try {
    const plan = planFor({ names: [name], rest: 'none' });
    // Any name might be a method, so convention has to decide.
    const unlikely = /^[A-Z]/.test(name) && !plan.selection.spec.list && plan.modules[0]?.bound.holder;
    return unlikely ? undefined : plan;
  } catch (error) {
    if (isKind(error, 'NOT_EXPORTED')) return undefined;
    throw error;
  }
}

/** The names that follow a namespace or an `import()` in the text, some of which may be types. */
function qualifiedNames({ source }: SourceFile, { statement, offset }: Import): string[] {
  if (!statement) return /^(["']).*?\1\s*\)\s*\.\s*([\w$]+)/y.exec(source.slice(offset, offset + 1000))?.slice(2) ?? [];
  if (statement.keyword !== 'import' || statement.namespace === undefined) return [];
  const pattern = new RegExp(`(?<![\\w$.])${escapeRegExp(statement.namespace)}\\.([\\w$]+)`, 'g');
  return [...source.matchAll(pattern)].map(([, name = '']) => name);
}

export class Entries {
  readonly #context: Context;
  readonly #entries = new Map<string, Entry>();

  constructor(context: Context) {
    this.#context = context;
  }

  list(): Entry[] {
    return [...this.#entries.values()];
  }

  /** Adds one import with a spec. It gives that import's own plan too. */
  add(added: Use, located: Located): { entry: Entry; plan: Plan } {
    const { file, use } = added;
    const { written, statement, attributes, how } = use;
    const resolved = resolveImport(this.#context, file, use);
    const planFor = (wanted: WantedNames): Plan =>
      runSync(draft(this.#context, { ...located, importer: file.url, attributes, wanted, resolved }));
    let plan: Plan;
    try {
      plan = planFor(statement ? wantedBy([statement]) : NAMESPACE);
    } catch (error) {
      // Types need no list of the names that only a running module has.
      if (how !== 'type' || !isKind(error, 'NAMES_UNKNOWN')) throw error;
      plan = planFor({ names: [], rest: 'none' });
    }
    const key = `${written}\0${located.specifier}\0${plan.selection.target.module.url}`;
    const known = this.#entries.get(key);
    known?.uses.push(added);
    const entry = known ?? { written, plan, names: new Map(), types: new Set(), uses: [added] };
    this.#entries.set(key, entry);
    const keep = (from: Plan): void => {
      for (const name of namesOf(from)) entry.names.set(name.binding.as, name);
    };
    keep(plan);
    for (const { name } of statement?.types ?? []) {
      // TypeScript that becomes CommonJS would offer any name.
      const isType = meaningOfExport(this.#context, resolved.url, name) === 'type' && !plan.selection.menu;
      const asValue = entry.names.has(name) ? plan : isType ? undefined : planValue(name, planFor);
      if (asValue) keep(asValue);
      else entry.types.add(name);
    }
    for (const name of qualifiedNames(file, use)) if (!entry.names.has(name)) entry.types.add(name);
    return { entry, plan };
  }
}
