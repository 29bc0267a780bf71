// Rewrites one import or re-export that has a spec.
import { append } from '../../base/collections.js';
import { isKind, quote } from '../../base/errors.js';
import type { SpecStatement } from '../../compiler/index.js';
import {
  waitsForTarget,
  type Binding,
  type Edit,
  type Plan,
  type PlannedModule,
  type WantedNames,
} from '../../model/index.js';
import {
  cookIdentifier,
  cookName,
  isErased,
  kindOfUse,
  memberRead,
  mentions,
  patternNames,
  scopesOf,
  usesInTypes,
} from '../../syntax/index.js';
import type { ImportedName, Node } from '../../syntax/index.js';
import { respell } from '../editing/style.js';
import { rewriteUses } from '../editing/uses.js';
import { resolveImport } from '../resolve-import.js';
import type { Import } from '../source-file.js';
import { field, linking, member, renamed, request, variableFor } from './code.js';
import { cannotEject, Names, type Importer } from './importer.js';
import { helperFor, isPlain, isTargetEnough, ownSource, requireFunctions, sourcesFor } from './sources.js';
import { statementsFor, timingOf, wholeModuleFor } from './sources.js';
import { homeOfType, typesThroughStar } from './types.js';

/** The names that a `declare` statement gives. */
function ambientNames(node: Node): string[] {
  if (!isErased(node) || !('declare' in node && node.declare)) return [];
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => patternNames(id));
  return 'id' in node && node.id?.type === 'Identifier' ? [node.id.name] : [];
}

export class StatementRewriter {
  readonly #importer: Importer;
  readonly #use: Import;
  readonly #statement: SpecStatement;
  readonly #node: Node;
  readonly #names: Names;
  /** What takes the statement's place. */
  readonly #lines: string[] = [];
  /** The edits elsewhere in the file. */
  readonly #edits: Edit[] = [];

  /** `names` gives out the variables that are new to the file. */
  constructor(importer: Importer, use: Import, statement: SpecStatement, names: Names) {
    this.#importer = importer;
    this.#use = use;
    this.#statement = statement;
    this.#names = names;
    this.#node = importer.file.parsed.program.body.find(({ start }) => start === statement.start) as Node;
  }

  #draft(wanted: WantedNames): Plan {
    const { queries, file } = this.#importer;
    const resolved = resolveImport(queries, file, this.#use);
    return queries.draft({
      ...this.#statement.located,
      importer: file.url,
      attributes: this.#use.attributes,
      wanted,
      resolved,
    });
  }

  /** A name that no code uses may still be one of the spec's: a class that serves as a type, for one. */
  #findUnused(name: string): { planned: PlannedModule; binding: Binding } | undefined {
    try {
      const { modules, selection } = this.#draft({ names: [name], rest: 'none' });
      const [found] = modules.flatMap((planned) =>
        planned.bound.bindings.flatMap((binding) => (binding.as === name ? { planned, binding } : [])),
      );
      // Any name might be a method, or come from a fallback.
      const isGuess =
        found &&
        !selection.spec.list &&
        (found.binding.fallback || found.binding.kind === 'method') &&
        /^[A-Z][a-z]/.test(name);
      return isGuess ? undefined : found;
    } catch (error) {
      if (isKind(error, 'NOT_EXPORTED') || isKind(error, 'NAMES_UNKNOWN')) return undefined;
      throw error;
    }
  }

  /** By their modules, the names that the statement takes as types. */
  #typesBySpecifier(types: readonly ImportedName[]): Map<string, string[]> {
    const importer = this.#importer;
    const bySpecifier = new Map<string, string[]>();
    for (const { name, local } of types) {
      const found = this.#findUnused(name);
      const isExport = found?.binding.kind === 'export' || found?.binding.kind === 'property';
      let specifier: string;
      if (!found) specifier = homeOfType(importer, this.#use, name);
      else if (isExport && found.planned.bound.format !== 'json') {
        specifier = ownSource(importer, found.planned, []).specifier;
      } else {
        const helper = helperFor(importer, found.planned);
        helper.exported.set(name, found.binding);
        specifier = helper.specifier;
      }
      append(
        bySpecifier,
        specifier,
        renamed(importer.style, (isExport && found?.binding.name) || name, cookName(local)),
      );
    }
    return bySpecifier;
  }

  /** Whether a function that forwards its calls can stand for a name. */
  #isOnlyCalled(local: string, { passedOn, kind }: Binding): boolean {
    const uses = scopesOf(this.#importer.file.parsed.program).usesOf(local);
    return uses.every((use) => {
      const isCall =
        kindOfUse(use) === 'forwarded' && (use.parent.type === 'CallExpression' || use.parent.type === 'Decorator');
      return isCall || (kindOfUse(use) === 'passed' && (passedOn || kind === 'method'));
    });
  }

  /** A value that is not there at once can only be read through a getter, so each of its uses changes. */
  #takeByGetters(planned: PlannedModule, bindings: readonly Binding[], localsOf: (as: string) => string[]): void {
    const importer = this.#importer;
    const { style, file } = importer;
    const helper = helperFor(importer, planned);
    const object = this.#names.fresh(helper.objectName);
    const replacements = new Map<string, string>();
    const types: string[] = [];
    for (const binding of bindings) {
      helper.getters.set(binding.as, binding);
      for (const local of localsOf(binding.as)) {
        replacements.set(local, member(style, object, binding.as));
        if (binding.name !== null && usesInTypes(file.parsed.program, local).length > 0) {
          types.push(renamed(style, binding.name, local));
        }
      }
    }
    const edits = rewriteUses(file.parsed.program, replacements);
    if (!edits) {
      throw cannotEject(
        `${quote(bindings[0]?.as ?? '')} is handed on before its module has run, and may not be a function.`,
      );
    }
    this.#edits.push(...edits);
    this.#lines.push(
      linking(style, 'import', [renamed(style, helper.objectName, object)], style.string(helper.specifier)),
    );
    if (types.length > 0) {
      this.#lines.push(linking(style, 'import type', types, style.string(ownSource(importer, planned, []).specifier)));
    }
  }

  /** A constant after the imports is there for all of the file's code, unless a cycle calls a hoisted function sooner. */
  #lastLeadingImport(): Node | undefined {
    const { body } = this.#importer.file.parsed.program;
    const end = body.findIndex(
      (node) => !('source' in node && node.source) && !('directive' in node && node.directive),
    );
    const leading = end === -1 ? body : body.slice(0, end);
    const exportsFunction = body.some(
      (node) => 'declaration' in node && node.declaration?.type === 'FunctionDeclaration',
    );
    const mayBeCalledSooner =
      exportsFunction || body.some((node) => node.type === 'ExportNamedDeclaration' && !node.declaration);
    const isInCycle = (): boolean => this.#importer.queries.isInCycle(this.#importer.file.url);
    return leading.some((node) => node === this.#node) && !(mayBeCalledSooner && isInCycle())
      ? leading.at(-1)
      : undefined;
  }

  /** The properties of JSON, and those of CommonJS that Node cannot see, are taken from the default export. */
  #takeApart(
    planned: PlannedModule,
    bindings: readonly Binding[],
    localsOf: (as: string) => string[],
    after: Node,
  ): void {
    const { style } = this.#importer;
    const { specifier, attributes } = ownSource(this.#importer, planned, []);
    const [byDefault] = bindings.filter(({ name }) => name === 'default').flatMap(({ as }) => localsOf(as));
    const whole = byDefault ?? this.#names.fresh(variableFor(planned.written));
    const fields = bindings.flatMap(({ name, as }) =>
      name === 'default' ? [] : localsOf(as).map((local) => field(style, name ?? '', local)),
    );
    this.#lines.push(style.end(`import ${whole} from ${request(style, specifier, attributes)}`));
    const tail = style.end(` = ${whole}`);
    this.#edits.push(
      style.insertAfter(after, ['', `const ${style.braces(fields, 'const '.length + tail.length)}${tail}`]),
    );
  }

  #takeFrom(planned: PlannedModule, taken: readonly ImportedName[]): void {
    const importer = this.#importer;
    const { keyword } = this.#statement;
    const localsOf = (as: string): string[] =>
      taken.filter(({ name }) => name === as).map(({ local }) => cookName(local));
    // The names keep the order in which the importer has written them.
    let bindings = [...new Set(taken.flatMap(({ name }) => planned.bound.bindings.filter(({ as }) => as === name)))];
    const indirect = bindings.filter((binding) => !isPlain(importer, planned, binding));
    let byGetters: Binding[] = [];
    if (keyword === 'export') requireFunctions(importer, planned, bindings);
    else if (timingOf(importer, planned) !== 'at once') {
      byGetters = indirect.filter(
        (binding) => !localsOf(binding.as).every((local) => this.#isOnlyCalled(local, binding)),
      );
      bindings = bindings.filter((binding) => !byGetters.includes(binding));
    } else if (indirect.length > 0 && !waitsForTarget(planned.bound)) {
      const after = this.#lastLeadingImport();
      if (after) return this.#takeApart(planned, bindings, localsOf, after);
    }
    for (const source of sourcesFor(importer, planned, bindings)) {
      this.#lines.push(...statementsFor(importer, keyword, source, localsOf));
    }
    if (byGetters.length > 0) this.#takeByGetters(planned, byGetters, localsOf);
  }

  #takeNamespace(plan: Plan, local: string): void {
    const importer = this.#importer;
    const { style, file } = importer;
    const { keyword } = this.#statement;
    const { program } = file.parsed;
    const head = this.#use.how === 'type' ? `${keyword} type` : keyword;
    const inTypes = keyword === 'import' ? usesInTypes(program, local) : [];
    const [only, another] = plan.modules;
    if (only && !another && timingOf(importer, only) !== 'at once' && this.#use.how !== 'type') {
      const helper = helperFor(importer, only);
      for (const binding of only.bound.bindings) helper.getters.set(binding.as, binding);
      const target = style.string(ownSource(importer, only, []).specifier);
      this.#edits.push(...inTypes.map(({ start, end }) => ({ start, end, text: `import(${target})` })));
      this.#lines.push(
        linking(style, keyword, [renamed(style, helper.objectName, local)], style.string(helper.specifier)),
      );
      return;
    }
    const readsMembers =
      keyword === 'import' &&
      scopesOf(program)
        .usesOf(local)
        .every((use) => memberRead(use) !== undefined);
    const isEnough = only && readsMembers && isTargetEnough(importer, plan, false);
    const passesTypes = importer.isTypeScript && (inTypes.length > 0 || keyword === 'export');
    const source = isEnough
      ? ownSource(importer, only, [])
      : { specifier: wholeModuleFor(importer, plan, false, passesTypes), attributes: {} };
    this.#lines.push(style.end(`${head} * as ${local} from ${request(style, source.specifier, source.attributes)}`));
  }

  /** The names that a bare import has declared, as far as the file mentions them. */
  #namesOfBareImport(): { values: ImportedName[]; types: ImportedName[] } {
    const { vertex, file, style } = this.#importer;
    const { program } = file.parsed;
    const declared = [...vertex.bare].filter(([, use]) => use === this.#use).map(([name]) => name);
    const stubs = program.body.filter(
      (node) => ambientNames(node).length > 0 && ambientNames(node).every((name) => declared.includes(name)),
    );
    this.#edits.push(...stubs.map((node) => style.remove(node)));
    const mentioned = declared
      .filter((name) => file.source.includes(name) && mentions(program, name))
      .map((name) => ({ name, local: name }));
    const values = mentioned.filter(({ name }) => scopesOf(program).usesOf(name).length > 0);
    return {
      values,
      types: mentioned.filter((each) => !values.includes(each) && usesInTypes(program, each.name).length > 0),
    };
  }

  #addTypes(types: readonly ImportedName[]): void {
    const { style } = this.#importer;
    const { keyword } = this.#statement;
    for (const [specifier, names] of this.#typesBySpecifier(types)) {
      this.#lines.push(linking(style, `${keyword} type`, names, style.string(specifier)));
    }
  }

  /** Where only the specifier has to change, the rest of the statement stays as it is written. */
  #asRespelling(plans: readonly Plan[]): Edit | undefined {
    const importer = this.#importer;
    const { bare, star, namespace, values, types } = this.#statement;
    const [plan, another] = plans;
    const [planned, other] = plan?.modules ?? [];
    if (!planned || another || other || bare || star || namespace !== undefined || waitsForTarget(planned.bound)) {
      return undefined;
    }
    const isSame = ({ name }: ImportedName): boolean =>
      planned.bound.bindings.some(
        (binding) => binding.as === name && binding.name === name && isPlain(importer, planned, binding),
      );
    if (!values.every(isSame) || planned.bound.format === 'json' || planned.bound.lazy !== undefined) return undefined;
    const { specifier } = ownSource(importer, planned, []);
    const typeNames = this.#typesBySpecifier(types);
    const keepsTypes = [...typeNames].every(
      ([from, names]) =>
        from === specifier &&
        names.join() === types.map(({ name, local }) => renamed(importer.style, name, cookName(local))).join(),
    );
    return keepsTypes ? respell(importer.file.source, this.#use.offset, specifier) : undefined;
  }

  /** The edits of the file. The helpers that they need have been noted with the importer. */
  rewrite(): Edit[] {
    const importer = this.#importer;
    const { file, vertex, queries, style } = importer;
    const { bare, star, namespace } = this.#statement;
    if (this.#use.isDeferred) throw cannotEject('The spec is on an "import defer".');
    const whole: WantedNames = { names: [], rest: namespace === undefined && !star ? 'none' : 'namespace' };
    const plans = this.#use.how === 'type' ? [this.#draft(whole)] : (vertex.plans.get(this.#use) ?? []);
    const [main] = plans;
    // A star that filters nothing has no plan, and the types of a module all pass any star.
    if (!main || (star && this.#use.how === 'type')) {
      const target = queries.moduleAt(resolveImport(queries, file, this.#use).url);
      return [
        respell(file.source, this.#use.offset, importer.specifierOf(target, queries.targetOf(this.#statement.located))),
      ];
    }
    const respelling = this.#asRespelling(plans);
    if (respelling) return [respelling];

    const everyName = main.selection.selectedNames.flatMap(({ as }) =>
      as === 'default' ? [] : { name: as, local: as },
    );
    const { values, types } = bare
      ? this.#namesOfBareImport()
      : star
        ? { values: everyName, types: typesThroughStar(importer, this.#use).map((name) => ({ name, local: name })) }
        : this.#statement;
    if (namespace !== undefined) {
      this.#takeNamespace(
        plans.findLast(({ request: { wanted } }) => wanted.rest !== 'none') ?? main,
        cookIdentifier(namespace),
      );
    }
    if (this.#use.how !== 'type' && (namespace === undefined || values.length > 0)) {
      const hasAll = ({ selection }: Plan): boolean =>
        values.every(({ name }) => selection.selectedNames.some(({ as }) => as === name));
      for (const planned of (plans.find(hasAll) ?? main).modules) this.#takeFrom(planned, values);
    }
    this.#addTypes(types);
    return [style.replaceLink(this.#node, this.#lines), ...this.#edits];
  }
}
