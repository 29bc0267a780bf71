import { isKind } from '../../base/errors.js';
import { BareScope } from '../../importer/bare.js';
import { wantedBy } from '../../importer/statements.js';
import type { Binding } from '../../base/bindings.js';
import type { PlannedModule } from '../../plan/bind.js';
import { NAMESPACE, type WantedNames } from '../../plan/selection.js';
import { draft, type Plan } from '../../plan/plan.js';
import type { Located } from '../../spec/alias.js';
import { runSync } from '../../base/task.js';
import { locationOf, type Location } from '../findings.js';
import { readProgram, resolveImport } from '../program.js';
import type { Import, Reading, SourceFile } from '../source-file.js';

export interface Name {
  binding: Binding;
  planned: PlannedModule;
}

/** All that the project takes from one target by one specifier. */
export interface Entry {
  written: string;
  /** Any of its plans: they differ only in their names. */
  plan: Plan;
  names: Map<string, Name>;
  /** Names in braces that are no values. */
  types: Set<string>;
  /** Its first use. Worked out only for a message. */
  at(): Location;
}

/** A name that a bare import declares. */
export interface Global extends Name {
  entry: Entry;
  at(): Location;
}

export interface Collected {
  entries: Entry[];
  globals: Global[];
  /** The URL of every file that was read. */
  files: string[];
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

/** Finds the specs in some files and in those that they import, as TypeScript follows them too. */
export function collect(urls: readonly string[], reading: Reading): Collected {
  const { context } = reading;
  const entries = new Map<string, Entry>();
  const globals: Global[] = [];
  const files: string[] = [];

  function add(file: SourceFile, use: Import, located: Located, scope: BareScope): string[] {
    const { written, statement, attributes } = use;
    const resolved = resolveImport(context, file, use);
    const planFor = (wanted: WantedNames): Plan =>
      runSync(draft(context, { ...located, importer: file.url, attributes, wanted, resolved }));
    const plan = planFor(statement ? wantedBy([statement]) : NAMESPACE);
    const key = `${written}\0${located.specifier}\0${plan.selection.target.module.url}`;
    const at = (): Location => locationOf(file, use.offset);
    const entry = entries.get(key) ?? { written, plan, names: new Map(), types: new Set(), at };
    entries.set(key, entry);
    const keep = (from: Plan): void => {
      for (const name of namesOf(from)) entry.names.set(name.binding.as, name);
    };
    keep(plan);
    for (const { name } of statement?.types ?? []) {
      const asValue = planValue(name, planFor);
      if (asValue) keep(asValue);
      else entry.types.add(name);
    }
    for (const name of statement?.bare ? runSync(scope.declare(plan)) : []) {
      globals.push({ ...(entry.names.get(name) as Name), entry, at });
    }
    return plan.modules.map(({ bound }) => bound.target);
  }

  readProgram(urls, reading, (file) => {
    files.push(file.url);
    const scope = new BareScope(context, file.url, file.source);
    return file.imports.flatMap((use) => {
      try {
        return use.located ? add(file, use, use.located, scope) : [resolveImport(context, file, use).url];
      } catch (error) {
        // An import without a spec is TypeScript's to judge.
        if (use.located) reading.findings.addThrown(locationOf(file, use.offset), error);
        return [];
      }
    });
  });
  return { entries: [...entries.values()], globals, files };
}
