// The code that does what the loader does for a target: it asks the guard, calls `onImport`, makes the instance, and
// works out each name.
import { isTypeScript } from '../../base/urls.js';
import { argumentValues, type Binding, type Holder, type PlannedModule } from '../../model/index.js';
import { keyName, scopesOf, type Node } from '../../syntax/index.js';
import { field, member, valueCode } from './code.js';
import type { Importer, Names } from './importer.js';

/** What the module around the code supplies. */
export interface Surroundings {
  names: Names;
  /** The expression for one of the target's exports. */
  exported(name: string): string;
  /** The expression for the importer's URL. */
  importerURL(): string;
  /** A function that calls whatever the expression gives at the time. */
  forward(expression: string): string;
}

/** The fields of its parameter that a function can use. Undefined where it may use all, or where TypeScript asks for all. */
function fieldsUsedBy(code: Node | undefined, isTyped: boolean): Array<string | undefined> | undefined {
  if (!code || !('params' in code)) return undefined;
  const [first] = code.params as Array<Node & { typeAnnotation?: Node | null }>;
  if (!first) return [];
  const annotation =
    first.typeAnnotation?.type === 'TSTypeAnnotation' ? first.typeAnnotation.typeAnnotation : undefined;
  const parts =
    annotation?.type === 'TSTypeLiteral'
      ? annotation.members
      : !isTyped && first.type === 'ObjectPattern' && first.properties;
  const keys = parts
    ? parts.map((each) => ('key' in each ? keyName(each.key, each.computed) : undefined))
    : [undefined];
  return keys.includes(undefined) ? undefined : keys;
}

export class Values {
  /** The statements that come before the names are worked out. */
  readonly setUp: string[] = [];
  readonly #importer: Importer;
  readonly #planned: PlannedModule;
  readonly #around: Surroundings;
  #instance = '';

  constructor(importer: Importer, planned: PlannedModule, around: Surroundings) {
    this.#importer = importer;
    this.#planned = planned;
    this.#around = around;
    const { guarded, hook, holder } = planned.bound;
    const { style } = importer;
    if (guarded) this.#askGuard(guarded);
    if (hook) {
      const fields = {
        importer: around.importerURL,
        names: () => valueCode(style, hook.names),
        args: () => valueCode(style, argumentValues(hook.args)),
      };
      this.setUp.push(style.end(this.#call(['onImport'], fields)));
    }
    if (holder?.construct) this.#construct(holder);
  }

  /** Under `exportMenu: ExportMenu`, TypeScript takes every part for optional. */
  #isAnnotated(): boolean {
    const { url } = this.#planned.target.module;
    const program =
      this.#importer.isTypeScript && isTypeScript(url) ? this.#importer.queries.programAt(url) : undefined;
    const [declaration] = (program && scopesOf(program).topLevel.get('exportMenu')?.declarations) ?? [];
    return declaration?.type === 'VariableDeclarator' && Boolean(declaration.id.typeAnnotation);
  }

  #partOfMenu(path: readonly string[]): string {
    const mark = this.#isAnnotated() ? '!' : '';
    return path.reduce(
      (object, key) => member(this.#importer.style, object, key) + mark,
      this.#around.exported('exportMenu'),
    );
  }

  #call(path: readonly string[], fields: Record<string, () => string>): string {
    const { style, queries } = this.#importer;
    const { module } = this.#planned.target;
    const code = queries.menuSourceOf(module)?.functionAt(path);
    const used = fieldsUsedBy(
      code,
      this.#importer.isTypeScript && (isTypeScript(module.url) || module.url.includes('/node_modules/')),
    );
    const given = Object.entries(fields).filter(([key]) => used?.includes(key) ?? true);
    const hasParameter = !code || !('params' in code) || (code.params as Node[]).length > 0;
    const callee = this.#partOfMenu(path);
    const object =
      given.length === 0
        ? '{}'
        : style.braces(
            given.map(([key, value]) => field(style, key, value())),
            callee.length + 24,
          );
    return `${callee}(${hasParameter ? object : ''})`;
  }

  #askGuard(guarded: string[]): void {
    const { style, isTypeScript: isTyped, queries } = this.#importer;
    const refused = this.#around.names.fresh('refused');
    const names = valueCode(style, guarded);
    const code = queries.menuSourceOf(this.#planned.target.module)?.functionAt(['guard']);
    const given = fieldsUsedBy(code, isTyped)?.length === 0 ? '' : names;
    const problem = style.string(`${this.#planned.written} cannot give ${guarded.join(', ')} here.`);
    this.setUp.push(
      style.end(
        `const ${refused}${isTyped ? ': readonly string[]' : ''} = ${this.#partOfMenu(['guard'])}(${given}) ?? []`,
      ),
      style.end(`if (${names}.some((name) => ${refused}.includes(name))) throw new Error(${problem})`),
    );
  }

  #construct({ name, args }: Holder): void {
    const { style, queries } = this.#importer;
    const { kind } = queries.shapeOf(this.#planned.target.module, name);
    const isFactory = kind === 'function' || (kind === undefined && name !== 'default' && /^[a-z]/.test(name));
    const given = args.length > 0 ? valueCode(style, argumentValues(args)) : '';
    this.#instance = this.#around.names.fresh('instance');
    this.setUp.push(
      style.end(`const ${this.#instance} = ${isFactory ? '' : 'new '}${this.#around.exported(name)}(${given})`),
    );
  }

  #method(name: string): string {
    const { style, queries, isTypeScript: isTyped } = this.#importer;
    const { holder } = this.#planned.bound;
    const bound = (object: string): string => `${member(style, object, name)}.bind(${object})`;
    if (!holder || holder.construct) return bound(this.#instance);
    // The export may get another object, and a test may replace a method, so both are looked up at each call.
    const mayBeUnset = isTyped && queries.shapeOf(this.#planned.target.module, holder.name).isReassigned;
    return this.#around.forward(bound(this.#around.exported(holder.name) + (mayBeUnset ? '!' : '')));
  }

  #generated({ name, as, args = [], fallback }: Binding): string {
    const { style, isTypeScript: isTyped } = this.#importer;
    const fields = {
      name: () => style.string(name ?? ''),
      as: () => style.string(as),
      args: () => valueCode(style, argumentValues(args)),
      importer: this.#around.importerURL,
    };
    if (!fallback) return this.#call(['generate', name ?? ''], fields);
    // A fallback says with undefined that it has no such name, which the loader has not let pass.
    const made = this.#call(['fallback'], fields) + (isTyped ? '!' : '');
    // CommonJS may have a name that its source does not show, and that comes before the fallback.
    const { format, esmSyntax } = this.#planned.target.module;
    return format === 'commonjs' && !esmSyntax ? `${this.#around.exported(name ?? '')} ?? ${made}` : made;
  }

  of(binding: Binding): string {
    if (binding.kind === 'generated') return this.#generated(binding);
    if (binding.kind === 'method') return this.#method(binding.name ?? '');
    return binding.kind === 'instance' ? this.#instance : this.#around.exported(binding.name ?? 'default');
  }
}
