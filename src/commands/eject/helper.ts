// The module that does for one target what only the loader could: generators, methods, and loading at first use.
import { getOrMake } from '../../base/collections.js';
import { isInstalled } from '../../base/urls.js';
import { Disk } from '../../disk/disk.js';
import { resolveRequired } from '../../disk/typescript.js';
import { waitsForTarget, type Binding, type PlannedModule } from '../../model/index.js';
import { field, linking, member, nameIn, renamed, request, variableFor } from './code.js';
import { Names, type Beside, type Importer } from './importer.js';
import { Values } from './values.js';

/**
 * When the names are worked out: `at once`, when the target is loaded `at first use`, or at first use although the
 * target is imported, since `in a cycle` it may not have run yet.
 */
export type Timing = 'at once' | 'at first use' | 'in a cycle';

const isComputed = ({ kind }: Binding): boolean => kind !== 'export' && kind !== 'property';

export class Helper implements Beside {
  readonly url: string;
  readonly infix: string;
  readonly specifier: string;
  readonly isScript: boolean;
  readonly timing: Timing;
  /** By their final names: what the module exports by itself, and what its object of getters has. */
  readonly exported = new Map<string, Binding>();
  readonly getters = new Map<string, Binding>();
  /** The export that is the object of getters. */
  readonly objectName: string;
  /** True if the target's types are to be reached through this module too. */
  passesTypes = false;
  readonly #importer: Importer;
  readonly #planned: PlannedModule;
  readonly #target: string;
  readonly #names = new Names();
  readonly #imports: string[] = [];
  /** By the name of one of the target's exports, the variable that holds it. */
  readonly #taken = new Map<string, string>();
  #whole: string | undefined;
  #forward: string | undefined;
  #importerURL: string | undefined;

  constructor(place: Omit<Beside, 'lines'>, importer: Importer, planned: PlannedModule, timing: Timing) {
    this.url = place.url;
    this.infix = place.infix;
    this.specifier = place.specifier;
    this.isScript = place.isScript;
    this.timing = timing;
    this.#importer = importer;
    this.#planned = planned;
    this.#target = importer.specifierOf(planned.target.module, planned.written);
    const word = variableFor(planned.written);
    this.objectName = new Names((name) => planned.bound.bindings.some(({ as }) => as === name)).fresh(word);
  }

  get #isTyped(): boolean {
    return this.#importer.isTypeScript && !this.isScript;
  }

  /** Whether `require`, `__filename` and `exports` exist where the module runs. */
  get #runsAsScript(): boolean {
    return this.isScript || this.#importer.compilesImports;
  }

  /** A line that uses Node's own modules or variables. */
  #needingNode(line: string): string[] {
    const lacksTypes = this.#isTyped && !this.#importer.hasNodeTypes;
    return lacksTypes ? ['// @ts-ignore The project has no types for Node.', line] : [line];
  }

  #importFromNode(name: string, module: string): string {
    const { style } = this.#importer;
    const from = style.string(module);
    const line = this.isScript
      ? style.end(`const { ${name} } = require(${from})`)
      : linking(style, 'import', [name], from);
    if (!this.#imports.includes(line)) this.#imports.push(...this.#needingNode(line));
    return name;
  }

  /** An export of a target that has been given to a variable as a whole, by `require` or as the default of CommonJS. */
  #within(whole: string, name: string): string {
    const { format, esmSyntax } = this.#planned.target.module;
    const isOneValue = format !== 'module' && !(esmSyntax && this.#runsAsScript);
    return name === 'default' && isOneValue ? whole : member(this.#importer.style, whole, name);
  }

  #exportOfTarget(name: string): string {
    const { format } = this.#planned.target.module;
    const hasNames = format === 'module' || format === 'builtin' || (format === 'commonjs' && this.#runsAsScript);
    if (hasNames && !this.isScript && this.timing !== 'at first use') {
      const word = variableFor(this.#planned.written);
      const isClass = this.#planned.bound.holder?.construct;
      const hint = name !== 'default' ? name : isClass ? word.charAt(0).toUpperCase() + word.slice(1) : word;
      return getOrMake(this.#taken, name, () => this.#names.fresh(hint));
    }
    this.#whole ??= this.#names.fresh(this.timing === 'at once' ? variableFor(this.#planned.written) : 'target');
    return this.#within(this.#whole, name);
  }

  #importOfTarget(): string[] {
    const { style } = this.#importer;
    const from = request(style, this.#target, this.#runsAsScript ? {} : this.#planned.bound.attributes);
    if (this.isScript) return [style.end(this.#whole ? `const ${this.#whole} = require(${from})` : `require(${from})`)];
    const whole = this.#whole ?? this.#taken.get('default');
    const named = [...this.#taken]
      .filter(([name]) => name !== 'default')
      .map(([name, local]) => renamed(style, name, local));
    if (named.length > 0) return [linking(style, whole ? `import ${whole},` : 'import', named, from)];
    return [style.end(whole ? `import ${whole} from ${from}` : `import ${from}`)];
  }

  /** The call that runs the target. */
  #requireOfTarget(): string {
    const { style, file } = this.#importer;
    const { url } = this.#planned.target.module;
    const [, stem] = /^(.*)\.[cm]?tsx?$/.exec(this.#target) ?? [];
    const isEmitted = file.options?.rewriteRelativeImportExtensions && !file.options.noEmit;
    // tsc does not rewrite the ending in a call of `require`, but this module's own has been changed in the same way.
    if (stem !== undefined && isEmitted && !this.#runsAsScript) {
      const compiled = this.#target.replace(/tsx?$/, 'js');
      return `require(import.meta.url.endsWith(${style.string('ts')}) ? ${style.string(this.#target)} : ${style.string(compiled)})`;
    }
    const takesOtherHalf =
      !this.#runsAsScript && isInstalled(url) && resolveRequired(new Disk(), this.#target, file.url)?.url !== url;
    if (!takesOtherHalf) return `require(${style.string(this.#target)})`;
    return `require(${this.#importFromNode('fileURLToPath', 'node:url')}(import.meta.resolve(${style.string(this.#target)})))`;
  }

  #values(): Values {
    return new Values(this.#importer, this.#planned, {
      names: this.#names,
      exported: (name) => this.#exportOfTarget(name),
      importerURL: () => (this.#importerURL ??= this.#names.fresh('importer')),
      forward: (expression) => this.#forwarding(expression),
    });
  }

  #forwarding(expression: string): string {
    if (!this.#isTyped) return `(...args) => ${expression.replace(/\.bind\([^()]*\)$/, '')}(...args)`;
    this.#forward ??= this.#names.fresh('forward');
    return `${this.#forward}(() => ${expression})`;
  }

  #exporting(as: string, local: string, value: string): string[] {
    const { style } = this.#importer;
    if (this.isScript) return [style.end(`${member(style, 'exports', as)} = ${value}`)];
    if (as === 'default') return [style.end(`export default ${value}`)];
    if (as === local) return [style.end(`export const ${local} = ${value}`)];
    return [style.end(`const ${local} = ${value}`), style.end(`export { ${renamed(style, local, as)} }`)];
  }

  /** The loader calls the generator of every selected name, whether or not the importer takes that. */
  #wanted(): Binding[] {
    const generated = this.#planned.bound.bindings.filter(({ kind }) => kind === 'generated');
    return [
      ...new Map(
        [...generated, ...this.exported.values(), ...this.getters.values()].map((each) => [each.as, each]),
      ).values(),
    ];
  }

  #bodyAtOnce(): string[][] {
    const { style } = this.#importer;
    const wanted = this.#wanted();
    const handedOn = this.isScript ? [] : wanted.filter(({ kind }) => kind === 'export');
    const own = wanted.filter((each) => !handedOn.includes(each));
    const locals = own.map(({ as }) => this.#names.fresh(as));
    const values = this.#values();
    const exporting = own.flatMap((binding, at) => this.#exporting(binding.as, locals[at] ?? '', values.of(binding)));
    const from = style.string(this.#target);
    const named = handedOn.flatMap(({ name, as }) => (name === null ? [] : renamed(style, name, as)));
    const reexports = [
      ...(named.length > 0 ? [linking(style, 'export', named, from)] : []),
      ...handedOn.flatMap(({ name, as }) =>
        name === null ? style.end(`export * as ${nameIn(style, as)} from ${from}`) : [],
      ),
    ];
    return [reexports, values.setUp, exporting];
  }

  /** The function that gives an object with the names. Returns its lines, and the expression for each name. */
  #loader(load: string): { lines: string[][]; valueOf(binding: Binding): string } {
    const { style } = this.#importer;
    const { indent, lineBreak } = style.layout;
    const type = this.#isTyped ? `: typeof import(${style.string(this.#target)})` : '';
    const isLazy = this.timing === 'at first use';
    if (!waitsForTarget(this.#planned.bound)) {
      const line = style.end(`const ${load} = ()${type} => ${this.#requireOfTarget()}`);
      const lines = [
        '/** Runs the module, the first time that it is called. */',
        ...(this.#runsAsScript ? this.#needingNode(line) : [line]),
      ];
      return { lines: [lines], valueOf: ({ name }) => (name === null ? `${load}()` : this.#within(`${load}()`, name)) };
    }
    const [build, built] = [this.#names.fresh('build'), this.#names.fresh('built')];
    const values = this.#values();
    const fields = this.#wanted().map((binding) => {
      const value = values.of(binding);
      return isComputed(binding)
        ? `${field(style, binding.as, value)},`
        : `get ${nameIn(style, binding.as)}() { return ${style.end(value)} },`;
    });
    const loading = style.end(`const ${this.#whole}${type} = ${this.#requireOfTarget()}`);
    const inner = [
      ...(!isLazy ? [] : this.#runsAsScript ? this.#needingNode(loading) : [loading]),
      ...values.setUp,
      'return {',
      ...fields.flatMap((each) => each.split(lineBreak)).map((line) => indent + line),
      style.end('}'),
    ];
    const why = isLazy
      ? 'The module runs at the first use of a name.'
      : 'The module is in a cycle with the importer, so it is not asked before the first use of a name.';
    const lines = [
      [
        `/** ${why} */`,
        `function ${build}() {`,
        ...inner.flatMap((each) => each.split(lineBreak)).map((line) => indent + line),
        '}',
      ],
      [
        style.end(`let ${built}${this.#isTyped ? `: ReturnType<typeof ${build}> | undefined` : ''}`),
        style.end(`const ${load} = () => (${built} ??= ${build}())`),
      ],
    ];
    return { lines, valueOf: ({ as }) => member(style, `${load}()`, as) };
  }

  #bodyAtFirstUse(): string[][] {
    const { style } = this.#importer;
    const { indent } = style.layout;
    const functions = [...this.exported.values()];
    const locals = functions.map(({ as }) => this.#names.fresh(as));
    const object = this.getters.size > 0 || this.isScript ? this.#names.fresh(this.objectName) : '';
    const { lines, valueOf } = this.#loader(this.#names.fresh('load'));
    const needsRequire = this.timing === 'at first use' && !this.#runsAsScript;
    const making = needsRequire
      ? [style.end(`const require = ${this.#importFromNode('createRequire', 'node:module')}(import.meta.url)`)]
      : [];
    const wrappers = functions.flatMap((binding, at) =>
      this.#exporting(binding.as, locals[at] ?? '', this.#forwarding(valueOf(binding))),
    );
    const getters = [...this.getters.values()].flatMap((binding) => [
      `${indent}get ${nameIn(style, binding.as)}() {`,
      `${indent}${indent}${style.end(`return ${valueOf(binding)}`)}`,
      `${indent}},`,
    ]);
    const opening = this.isScript ? 'module.exports = {' : `export const ${object} = {`;
    return [making, ...lines, wrappers, object === '' ? [] : [opening, ...getters, style.end('}')]];
  }

  #definitions(): { before: string[]; after: string[] } {
    const { style } = this.#importer;
    const ownURL =
      this.#runsAsScript && this.#importerURL
        ? `${this.#importFromNode('pathToFileURL', 'node:url')}(__filename).href`
        : 'import.meta.url';
    const importer = style.end(
      `const ${this.#importerURL} = ${ownURL}.replace(/\\.${this.infix}(?=\\.\\w+$)/, ${style.string('')})`,
    );
    const forward = [
      '/** Makes a function that looks for the real one at each call. */',
      `function ${this.#forward}<Real extends (...args: never[]) => unknown>(find: () => Real): Real {`,
      style.layout.indent + style.end('return ((...args) => find()(...args)) as Real'),
      '}',
    ];
    return {
      before: !this.#importerURL ? [] : this.#runsAsScript ? this.#needingNode(importer) : [importer],
      after: this.#forward ? forward : [],
    };
  }

  lines(): string[] {
    const { style, header } = this.#importer;
    const body = this.timing === 'at once' ? this.#bodyAtOnce() : this.#bodyAtFirstUse();
    const { before, after } = this.#definitions();
    const isImported =
      this.timing !== 'at first use' && (this.#whole !== undefined || this.#taken.size > 0 || body[0]?.length === 0);
    const imports = [...this.#imports, ...(isImported ? this.#importOfTarget() : [])];
    const types = this.passesTypes ? [style.end(`export type * from ${style.string(this.#target)}`)] : [];
    const paragraphs = [imports, types, before, ...body, after].filter((lines) => lines.length > 0);
    return [
      `${header} ${this.#target.replace(/[\r\n\u2028\u2029]/g, ' ')}.`,
      ...paragraphs.flatMap((lines, at) => (at === 0 ? lines : ['', ...lines])),
    ];
  }
}
