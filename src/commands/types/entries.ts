// What a project takes through each of its specs.
import { isKind } from '../../base/errors.js';
import { Queries } from '../../compiler/index.js';
import { NAMESPACE } from '../../model/index.js';
import type { Binding, Located, Plan, PlannedModule, WantedNames } from '../../model/index.js';
import { keyName, walk, wantedBy, type Node } from '../../syntax/index.js';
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
  owner: Owner;
}

/** A `workspace` package exports its sources, which TypeScript checks with the project's. Of an `other`, it reads only declarations. */
export type Owner = 'project' | 'workspace' | 'other';

/** All that is taken from one target by one specifier. */
export interface Entry {
  written: string;
  /** Any one of the entry's plans, which differ only in their names. */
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

/** The names that follow a namespace or an `import()`, in code or in a type. */
export function qualifiedNames({ parsed }: SourceFile, { statement, offset }: Import): string[] {
  const namespace = statement?.keyword === 'import' ? statement.namespace : undefined;
  const names: string[] = [];
  if (statement && namespace === undefined) return names;
  walk(parsed.program, (node) => {
    const [left, right] =
      node.type === 'TSQualifiedName'
        ? [node.left, node.right]
        : node.type === 'MemberExpression' && !node.computed
          ? [node.object, node.property]
          : [];
    if (left?.type === 'Identifier' && left.name === namespace && right) names.push(keyName(right) ?? '');
    let first: Node | null = node.type === 'TSImportType' && node.source.start === offset ? node.qualifier : null;
    while (first?.type === 'TSQualifiedName') first = first.left;
    if (first) names.push(keyName(first) ?? '');
    return true;
  });
  return names;
}

export class Entries {
  readonly #queries: Queries;
  readonly #entries = new Map<string, Entry>();

  constructor(queries: Queries) {
    this.#queries = queries;
  }

  list(): Entry[] {
    return [...this.#entries.values()];
  }

  /** Adds one import with a spec. It gives that import's own plan too. */
  add(added: Use, located: Located): { entry: Entry; plan: Plan } {
    const { file, use } = added;
    const { written, statement, attributes, how } = use;
    const resolved = resolveImport(this.#queries, file, use);
    const planFor = (wanted: WantedNames): Plan =>
      this.#queries.draft({ ...located, importer: file.url, attributes, wanted, resolved });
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
      const isType = meaningOfExport(this.#queries, resolved.url, name) === 'type';
      const asValue = entry.names.has(name)
        ? plan
        : isType && !plan.selection.menu
          ? undefined
          : planValue(name, planFor);
      // So would a fallback, and the declarations of a package have to tell whether the name is a type.
      const isGuessed = asValue && namesOf(asValue).some(({ binding }) => binding.as === name && binding.fallback);
      if (asValue && !(isGuessed && isType)) keep(asValue);
      if (!asValue || isGuessed) entry.types.add(name);
    }
    for (const name of qualifiedNames(file, use)) if (!entry.names.has(name)) entry.types.add(name);
    return { entry, plan };
  }
}
