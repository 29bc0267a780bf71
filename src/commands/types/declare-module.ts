// Declares the module that a spec stands for. Under `skipLibCheck`, a declaration that names what does not exist gives
// `any` in silence. So a name is declared outright only where it is known to exist, and otherwise TypeScript decides.
import { literal } from '../../base/quoting.js';
import { isTypeScript } from '../../base/urls.js';
import { jsonFields, Queries } from '../../compiler/index.js';
import { holderOf, namesExport, renames, type Module, type Selection } from '../../model/index.js';
import { compare } from '../findings.js';
import { meaningOfExport } from '../type-exports.js';
import { aliased, Body, jsonType, type Named } from './body.js';
import type { Entry, Name } from './entries.js';
import { ifArgumentsFit, madeBy } from './holders.js';
import { annotationOf, generatedType, ifNameFits, type Annotation } from './menu-checks.js';
import type { Typing, Typings } from './typings.js';

export interface Declaring {
  queries: Queries;
  typings: Typings;
  /** Inside a `declare module`, and not as a file of its own. */
  isAmbient: boolean;
  /** Declares `new` as release 0.1.0 does: for classes alone, and with no check of its arguments. */
  hasOldNew?: boolean;
  /** Declares generated names with no regard to the annotations of their generators, as earlier releases do. */
  hasOldGenerators?: boolean;
  /** How the declaration names a module, given how the spec or the prelude did. */
  name(module: Module, written: string): Named;
}

const namedOf = ({ name }: Declaring, { planned }: Name): Named => name(planned.target.module, planned.written);

function typingOf({ typings }: Declaring, { planned: { target, written, bound } }: Name): Typing {
  return typings.typingOf(target.module, written, bound.importer);
}

export function typingOfTarget({ typings }: Declaring, { plan: { selection, request } }: Entry): Typing {
  return typings.typingOf(selection.target.module, selection.spec.target, request.importer);
}

const takesWhole = ({ uses }: Entry): boolean =>
  uses.some(({ use: { statement } }) => !statement || statement.star || statement.namespace !== undefined);

const isStarred = ({ uses }: Entry): boolean => uses.some(({ use }) => use.statement?.star);

/** Whether every export of the target may stand in the braces under its own name, so that a star can declare them. */
export function offersAll({ queries }: Declaring, entry: Entry): boolean {
  const { spec, menu, offer, target } = entry.plan.selection;
  if (spec.list || renames(spec.options) || holderOf(spec.options) !== undefined) return false;
  if (!menu || target.module.format !== 'module') return !menu && target.module.format !== 'json';
  const names = queries.exportedNames(target.module);
  const isGiven = takesWhole(entry)
    ? (name: string): boolean => entry.names.has(name)
    : (name: string): boolean => offer.has(name);
  return names.every(
    (name) => name === 'exportMenu' || name === 'default' || (isGiven(name) && !menu.generated.has(name)),
  );
}

function heldType(declaring: Declaring, name: Name, body: Body): string {
  return `typeof ${body.import(name.planned.bound.holder?.name ?? '', namedOf(declaring, name))}`;
}

/** The object whose methods a name is one of. */
function holderType(declaring: Declaring, name: Name, body: Body): string {
  const held = heldType(declaring, name, body);
  if (!name.planned.bound.holder?.construct) return `NonNullable<${held}>`;
  return declaring.hasOldNew ? `InstanceType<${held}>` : madeBy(body, held);
}

function checked(declaring: Declaring, name: Name, body: Body, type: string): string {
  const { holder } = name.planned.bound;
  return holder?.construct && !declaring.hasOldNew
    ? ifArgumentsFit(body, heldType(declaring, name, body), holder, type)
    : type;
}

function annotationIn({ queries, hasOldGenerators }: Declaring, name: Name): Annotation | undefined {
  return hasOldGenerators ? undefined : annotationOf(queries, name);
}

/** The type of a name that is not a re-export. */
function computedType(declaring: Declaring, name: Name, body: Body): string {
  const { binding, planned } = name;
  const { module } = planned.target;
  const key = `[${literal(binding.name)}]`;
  if (binding.kind === 'generated') {
    return generatedType(
      body,
      name,
      body.import('exportMenu', namedOf(declaring, name)),
      annotationIn(declaring, name),
    );
  }
  if (module.format === 'json') return jsonType(jsonFields(module).get(binding.name ?? ''));
  const object = holderType(declaring, name, body);
  return checked(declaring, name, body, binding.kind === 'instance' ? object : `OmitThisParameter<${object}${key}>`);
}

function isReexport({ binding: { kind }, planned }: Name): boolean {
  return kind === 'export' || (kind === 'property' && planned.target.module.format !== 'json');
}

/** Whether only TypeScript can tell that a name exists: a method, a property that no lexer sees, or one of a fallback's. */
export function isUnproven(declaring: Declaring, name: Name): boolean {
  const { binding, planned } = name;
  const { module } = planned.target;
  if (typingOf(declaring, name) !== 'typed' || binding.name === null) return false;
  if (binding.fallback) return annotationIn(declaring, name)?.mayRuleOutNames === true;
  // TypeScript's private members are not among the keys of a type.
  if (binding.kind === 'method') return module.format !== 'json' && !binding.name.startsWith('_');
  if (binding.kind !== 'property' || module.format !== 'commonjs' || module.locals.has(binding.name)) return false;
  if (isTypeScript(module.url) && module.esmSyntax) {
    return !meaningOfExport(declaring.queries, module.url, binding.name);
  }
  if (declaring.queries.commonJSNames(module).has(binding.name)) return false;
  return !declaring.typings.declaresType(module, planned.written, planned.bound.importer, binding.name);
}

/** A type that has a name's property if the target has it, and otherwise none. */
function ifItExists(declaring: Declaring, name: Name, body: Body): string {
  const { binding } = name;
  if (binding.fallback) {
    const menu = body.import('exportMenu', namedOf(declaring, name));
    return ifNameFits(body, name, menu, `{ ${literal(binding.as)}: ${computedType(declaring, name, body)} }`, '{}');
  }
  const isMethod = binding.kind === 'method';
  const object = isMethod ? holderType(declaring, name, body) : `typeof ${body.require(namedOf(declaring, name))}`;
  // `Pick` keeps the way to a property's definition.
  const picked = `Pick<${object}, ${literal(binding.name)} & keyof ${object.startsWith('typeof') ? `(${object})` : object}>`;
  if (!isMethod && binding.as === binding.name) return picked;
  const renamed = binding.as === binding.name ? '' : ` as ${literal(binding.as)}`;
  return `{ [K in keyof ${picked}${renamed}]: ${isMethod ? checked(declaring, name, body, `OmitThisParameter<${object}[K]>`) : `(${object})[K]`} }`;
}

/** The first of a prelude's includes that has a type of some name, unless the prelude has one itself. */
export function includeWithType(
  { queries, typings }: Pick<Declaring, 'queries' | 'typings'>,
  prelude: Selection,
  name: string,
): Selection | undefined {
  if (meaningOfExport(queries, prelude.target.module.url, name)) return undefined;
  const below = new Map(prelude.includes.map((include) => [include, prelude.target.module.url]));
  for (const [include, importer] of below) {
    const { module } = include.target;
    const isThere = isTypeScript(module.url)
      ? meaningOfExport(queries, module.url, name) !== undefined
      : typings.declaresType(module, include.spec.target, importer, name);
    if (isThere) return include;
    for (const inner of include.includes) below.set(inner, module.url);
  }
  return undefined;
}

/** The types that an entry takes through a prelude, each with the module that has it. */
function includedTypes(declaring: Declaring, { plan, names, types }: Entry): Array<[string, Named]> {
  return [...types].toSorted().flatMap((name): Array<[string, Named]> => {
    const include =
      names.has(name) || name === 'default' ? undefined : includeWithType(declaring, plan.selection, name);
    return include ? [[name, declaring.name(include.target.module, include.spec.target)]] : [];
  });
}

/** The names taken as types that the target has. Undefined where only a star can find out. */
function knownTypes({ queries, typings }: Declaring, { plan, names, types }: Entry): string[] | undefined {
  const { target, spec } = plan.selection;
  const { module } = target;
  const wanted = [...types].filter((name) => !names.has(name) && module.format !== 'json').toSorted();
  const meanings = wanted.map((name) =>
    isTypeScript(module.url) ? meaningOfExport(queries, module.url, name) : undefined,
  );
  // A star cannot pass through `export =`.
  if (!module.esmSyntax) {
    return wanted.filter((name) => typings.declaresType(module, spec.target, plan.request.importer, name) !== false);
  }
  if (wanted.some((name, index) => name !== 'default' && meanings[index] === undefined && /^[^a-z]/.test(name))) {
    return undefined;
  }
  return wanted.filter((_, index) => meanings[index] !== undefined);
}

/** The module is a class's static side: only so can it have both the properties of a type, and types of its own. */
function declareUnproven(
  declaring: Declaring,
  entry: Entry,
  names: ReadonlyArray<[string, Name]>,
  own: Named,
): string[] {
  const body = new Body(true);
  const parts = ['(new () => {})', '{ __esModule: true }'];
  const members: string[] = [];
  for (const [as, name] of names) {
    if (isUnproven(declaring, name)) parts.push(ifItExists(declaring, name, body));
    else if (isReexport(name)) members.push(aliased(body.import(name.binding.name, namedOf(declaring, name)), as));
    else members.push(aliased(body.constant(as, computedType(declaring, name, body)), as));
  }
  const { module } = entry.plan.selection.target;
  const { typings } = declaring;
  const isDeclared = (name: string): boolean =>
    !entry.names.has(name) &&
    typings.declaresType(module, entry.plan.selection.spec.target, entry.plan.request.importer, name) === true;
  for (const name of knownTypes(declaring, entry) ?? [...entry.types].filter(isDeclared)) {
    members.push(`type ${aliased(body.import(name, own), name)}`);
  }
  for (const [name, named] of includedTypes(declaring, entry)) {
    members.push(`type ${aliased(body.import(name, named), name)}`);
  }
  const base = body.constant('', parts.join(' & '));
  body.lines.push(`class _module extends ${base} {}`, `namespace _module { export { ${members.join(', ')} }; }`);
  return body.finishAs('_module');
}

function declareWhole(declaring: Declaring, entry: Entry, body: Body, own: Named): string[] | undefined {
  const { module } = entry.plan.selection.target;
  const takesDefault = entry.names.has('default') || entry.types.has('default');
  const isCompiled =
    module.esmSyntax || (module.format === 'commonjs' && declaring.queries.commonJSNames(module).has('__esModule'));
  if (!isCompiled && body.isAmbient && !isStarred(entry)) return body.finishAs(body.require(own));
  if (!isCompiled && module.format !== 'builtin') return undefined;
  body.export('*', own);
  const showsDefault = (): unknown =>
    isTypeScript(module.url)
      ? meaningOfExport(declaring.queries, module.url, 'default')
      : namesExport(module, 'default');
  const hasDefault = module.esmSyntax && module.source.includes('default') && showsDefault();
  if (hasDefault || (!module.esmSyntax && takesDefault)) body.export('{ default }', own);
  for (const [as, name] of [...entry.names].toSorted(([a], [b]) => compare(a, b))) {
    if (name.planned.target.module === module && isReexport(name)) continue;
    if (isReexport(name)) body.export(`{ ${aliased(name.binding.name ?? as, as)} }`, namedOf(declaring, name));
    else body.value(as, computedType(declaring, name, body));
  }
  for (const [name, named] of includedTypes(declaring, entry)) body.export(`type { ${aliased(name, name)} }`, named);
  return body.finish();
}

function withoutTypesAsValues({ typings }: Declaring, entry: Entry): Entry {
  const { selection, request } = entry.plan;
  const isType = (name: string): boolean =>
    entry.types.has(name) &&
    typings.declaresType(selection.target.module, selection.spec.target, request.importer, name) === true;
  return { ...entry, names: new Map([...entry.names].filter(([as, { binding }]) => !binding.fallback || !isType(as))) };
}

/** The lines that declare one entry. */
export function declareModule(declaring: Declaring, given: Entry): string[] {
  const entry = withoutTypesAsValues(declaring, given);
  const body = new Body(declaring.isAmbient);
  const { spec, target } = entry.plan.selection;
  const own = declaring.name(target.module, spec.target);
  const typing = typingOfTarget(declaring, entry);
  // Any name may stand in the braces, so the declaration need not change when they do.
  const mayLackName = [...entry.names.values()].some((name) => name.binding.fallback && isUnproven(declaring, name));
  const whole =
    typing === 'typed' && !mayLackName && offersAll(declaring, entry) && declareWhole(declaring, entry, body, own);
  if (whole) return whole;

  const names = [...entry.names]
    .filter(([, name]) => typingOf(declaring, name) !== 'refused')
    .toSorted(([a], [b]) => compare(a, b));
  // No star can pass such a module on.
  if (body.isAmbient && !isStarred(entry) && names.some(([, name]) => isUnproven(declaring, name))) {
    return declareUnproven(declaring, entry, names, own);
  }
  const forwarded = new Map<string, { named: Named; list: string[] }>();
  for (const [as, name] of names) {
    const named = namedOf(declaring, name);
    if (!isReexport(name)) body.value(as, computedType(declaring, name, body));
    else if (name.binding.name === null) body.export(`* as ${literal(as)}`, named);
    else {
      const group = forwarded.get(named.specifier) ?? { named, list: [] };
      forwarded.set(named.specifier, group).get(named.specifier)?.list.push(aliased(name.binding.name, as));
    }
  }
  for (const { named, list } of forwarded.values()) body.export(`{ ${list.join(', ')} }`, named);
  for (const [name, named] of includedTypes(declaring, entry)) body.export(`type { ${aliased(name, name)} }`, named);
  const types = typing === 'refused' ? [] : knownTypes(declaring, entry);
  if (!types) body.export('type *', own);
  const hasDefault = entry.types.has('default') && meaningOfExport(declaring.queries, target.module.url, 'default');
  const byName = types ?? (hasDefault ? ['default'] : []);
  if (byName.length > 0) body.export(`type { ${byName.map((name) => aliased(name, name)).join(', ')} }`, own);
  return body.finish();
}
