// Decides from which module an importer gets each name once its spec is gone: from the target itself, or from a helper.
import { quote } from '../../base/errors.js';
import type { Attributes } from '../../base/urls.js';
import { waitsForTarget, type Binding, type BoundModule, type Plan, type PlannedModule } from '../../model/index.js';
import { linking, member, nameIn, renamed, request } from './code.js';
import { Helper, type Timing } from './helper.js';
import { cannotEject, type Beside, type Importer } from './importer.js';

/** A module to import, and the names to take from it. Without names, it is there for its effects. */
export interface Source {
  specifier: string;
  attributes: Attributes;
  /** `as` is the spec's final name. A null name is the whole namespace. */
  names: Array<{ name: string | null; as: string }>;
}

/** Whether the loader runs code of the target's for this import. */
function doesWork({ hook, guarded, holder, bindings }: BoundModule): boolean {
  return Boolean(hook ?? guarded ?? holder?.construct) || bindings.some(({ kind }) => kind === 'generated');
}

export function timingOf({ queries, file }: Importer, { bound, target }: PlannedModule): Timing {
  if (bound.lazy !== undefined) return 'at first use';
  if (!doesWork(bound) || !queries.chain(target.module, file.url)) return 'at once';
  if (bound.hook) {
    throw cannotEject(
      'The target has an onImport and imports this file, so no plain import can tell when to call that.',
    );
  }
  return 'in a cycle';
}

/** Whether a plain import gives the name. Node sees only some names of CommonJS, and none of JSON. */
export function isPlain(
  { queries, compilesImports }: Importer,
  { bound, target }: PlannedModule,
  { kind, name }: Binding,
): boolean {
  if (bound.lazy !== undefined || (kind !== 'export' && kind !== 'property')) return false;
  if (kind === 'export' || name === 'default' || compilesImports) return true;
  return bound.format === 'commonjs' && queries.commonJSNames(target.module).has(name ?? '');
}

export function helperFor(importer: Importer, planned: PlannedModule, isScript = false): Helper {
  const { specifier, path, target, lazy } = planned.bound;
  const key = JSON.stringify([specifier, path, target, lazy, isScript]);
  return importer.beside(
    key,
    planned.written,
    isScript,
    (place) => new Helper(place, importer, planned, timingOf(importer, planned)),
  );
}

export function ownSource(
  importer: Importer,
  { target, written, bound }: PlannedModule,
  names: Source['names'],
): Source {
  const attributes = importer.compilesImports ? {} : bound.attributes;
  return { specifier: importer.specifierOf(target.module, written), attributes, names };
}

/** What serves some of a module's bindings. Of a module that is not needed at once, those have to be functions. */
export function sourcesFor(importer: Importer, planned: PlannedModule, bindings: readonly Binding[]): Source[] {
  const { bound, target } = planned;
  const plain = bindings.filter((binding) => isPlain(importer, planned, binding));
  const others = bindings.filter((binding) => !plain.includes(binding));
  const sources: Source[] = [];
  if (others.length > 0 || (doesWork(bound) && timingOf(importer, planned) === 'at once')) {
    const helper = helperFor(importer, planned);
    for (const binding of others) helper.exported.set(binding.as, binding);
    sources.push({ specifier: helper.specifier, attributes: {}, names: others.map(({ as }) => ({ name: as, as })) });
  }
  const runsForEffects = sources.length === 0 && bound.lazy === undefined && importer.mayHaveEffects(target.module);
  if (plain.length > 0 || runsForEffects) sources.unshift(ownSource(importer, planned, plain));
  return sources;
}

/** Without a use to look at, only a name that is known to be a function can wait behind one. */
export function requireFunctions(importer: Importer, planned: PlannedModule, bindings: readonly Binding[]): void {
  const other = bindings.find((each) => !isPlain(importer, planned, each) && !each.passedOn && each.kind !== 'method');
  if (!other || timingOf(importer, planned) === 'at once') return;
  throw cannotEject(`${quote(other.as)} is handed on before its module has run, and may not be a function.`);
}

/** The statements that take a source's names. `localsOf` gives what the importer calls a final name. */
export function statementsFor(
  { style }: Importer,
  keyword: string,
  source: Source,
  localsOf: (as: string) => string[],
): string[] {
  const from = request(style, source.specifier, source.attributes);
  const taken = source.names.flatMap(({ name, as }) => localsOf(as).map((local) => ({ name, local })));
  if (taken.length === 0) return [style.end(`import ${from}`)];
  const byDefault = keyword === 'import' ? taken.find(({ name }) => name === 'default') : undefined;
  const named = taken.flatMap((each) =>
    each.name === null || each === byDefault ? [] : renamed(style, each.name, each.local),
  );
  const wholes = taken
    .filter(({ name }) => name === null)
    .map(({ local }) => style.end(`${keyword} * as ${nameIn(style, local)} from ${from}`));
  if (named.length > 0) {
    return [linking(style, byDefault ? `import ${byDefault.local},` : keyword, named, from), ...wholes];
  }
  return byDefault ? [style.end(`import ${byDefault.local} from ${from}`), ...wholes] : wholes;
}

/** Whether the target's own namespace has each of a spec's names, so that it will do for code which only reads those. */
export function isTargetEnough(importer: Importer, { modules }: Plan, isRequired: boolean): boolean {
  const [planned, another] = modules;
  if (!planned || another || waitsForTarget(planned.bound) || planned.bound.lazy !== undefined) return false;
  const isThere = (binding: Binding): boolean =>
    isRequired ? binding.as !== 'default' : isPlain(importer, planned, binding);
  return planned.bound.bindings.every((binding) => binding.name === binding.as && isThere(binding));
}

function scriptOfSeveral(importer: Importer, { modules }: Plan): string[] {
  const { style } = importer;
  return modules.flatMap((planned) => {
    const { bindings, lazy } = planned.bound;
    if (lazy !== undefined) throw cannotEject('A require() takes lazy names from several modules.');
    const helper = waitsForTarget(planned.bound) ? helperFor(importer, planned, true) : undefined;
    for (const binding of bindings) helper?.exported.set(binding.as, binding);
    const call = `require(${style.string(helper?.specifier ?? importer.specifierOf(planned.target.module, planned.written))})`;
    if (bindings.length === 0) return helper || importer.mayHaveEffects(planned.target.module) ? style.end(call) : [];
    return bindings.map(({ name, as }) =>
      style.end(`${member(style, 'exports', as)} = ${member(style, call, helper ? as : (name ?? ''))}`),
    );
  });
}

/** The specifier of a module whose exports are exactly a spec's names. */
export function wholeModuleFor(importer: Importer, plan: Plan, isScript: boolean, passesTypes: boolean): string {
  const { modules, request: asked, selection } = plan;
  const [only, another] = modules;
  if (only && !another) {
    const helper = helperFor(importer, only, isScript);
    if (helper.timing !== 'at once' && !isScript) requireFunctions(importer, only, only.bound.bindings);
    const table = helper.timing !== 'at once' && isScript ? helper.getters : helper.exported;
    for (const binding of only.bound.bindings) table.set(binding.as, binding);
    helper.passesTypes ||= passesTypes;
    return helper.specifier;
  }
  const target = importer.specifierOf(selection.target.module, selection.spec.target);
  const lines = isScript
    ? scriptOfSeveral(importer, plan)
    : modules.flatMap((planned) => {
        requireFunctions(importer, planned, planned.bound.bindings);
        return sourcesFor(importer, planned, planned.bound.bindings).flatMap((source) =>
          statementsFor(importer, 'export', source, (as) => [as]),
        );
      });
  if (passesTypes) lines.push(importer.style.end(`export type * from ${importer.style.string(target)}`));
  const make = (place: Omit<Beside, 'lines'>): Beside => ({
    ...place,
    lines: () => [`${importer.header} ${target}.`, ...lines],
  });
  return importer.beside(JSON.stringify([asked.specifier, isScript]), selection.spec.target, isScript, make).specifier;
}
