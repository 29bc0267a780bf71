import { exportName, isIdentifier, literal, moduleRequest } from '../base/quoting.js';
import { usesMenu, type BoundModule, type PlannedModule, type SpecImport, type Standalone } from '../model/index.js';
import { formatValue, GENERATED_HEADER, portableData, wordFor } from './readable.js';
import { Writer, type WritingHost } from './writer.js';

/** Words a generated module for output that runs without the loader, and that bundlers can shake. */
export class StandaloneWriter extends Writer {
  readonly #standalone: Standalone;
  /** The names in use start with the parameter of every setter, and the variables that bundlers look for. */
  readonly #taken = new Set(['value', 'require', 'module', 'exports', 'undefined']);

  #isMockable = false;

  constructor(host: WritingHost, request: SpecImport, standalone: Standalone) {
    super(host, request);
    this.#standalone = standalone;
  }

  override finish(...args: Parameters<Writer['finish']>): ReturnType<Writer['finish']> {
    if (this.#isMockable) {
      const runner = this.fresh('runner');
      this.imports.push(`import * as ${runner} from ${literal(this.#standalone.runner)};`);
      this.body.unshift(`${this.runtime('portable')}.expectMocks(${runner});`);
    }
    return super.finish(...args);
  }

  override fresh(hint: string): string {
    const base = /^[\w$]+$/.test(hint) && isIdentifier(hint) ? hint : 'binding';
    let name = base;
    for (let count = 2; this.#taken.has(name); count++) name = `${base}${count}`;
    this.#taken.add(name);
    return name;
  }

  override renamed(name: string, as: string): string {
    return name === as ? exportName(as) : `${exportName(name)} as ${exportName(as)}`;
  }

  protected override exported(variable: string, as: string): string {
    return this.renamed(variable, as);
  }

  override data(value: Partial<BoundModule> | BoundModule[]): string {
    this.#isMockable ||=
      this.#standalone.mayMock &&
      [value].flat().some(({ bindings }) => bindings?.some(({ kind }) => kind === 'generated'));
    const portable = (bound: Partial<BoundModule>): object => portableData(this.#standalone, bound);
    return formatValue(Array.isArray(value) ? value.map(portable) : portable(value));
  }

  override linker(bound: BoundModule): string {
    const needsMenuAlone = bound.format === 'module' && !bound.holder && usesMenu(bound);
    return `${this.runtime('portable')}.${needsMenuAlone ? 'linkMenu' : 'link'}`;
  }

  /** The exports that the runtime will read. Undefined where it needs the whole namespace. */
  #namesRead(bound: BoundModule): string[] | undefined {
    const isWhole = bound.lazy !== undefined && bound.bindings.some(({ name }) => name === null);
    if (bound.format === 'commonjs' || bound.format === 'json' || this.#standalone.mayMock || isWhole) return undefined;
    // The plain exports of a module that is not lazy are re-exported, past the runtime.
    const exported = bound.lazy === undefined ? [] : bound.bindings.filter(({ kind }) => kind === 'export');
    const names = [...exported.map(({ name }) => name), bound.holder?.name, usesMenu(bound) ? 'exportMenu' : undefined];
    return [...new Set(names.filter((name) => typeof name === 'string'))];
  }

  /** Tools disagree on the default export of CommonJS. */
  #asInNode({ bound, target }: PlannedModule, namespace: string): string {
    if (bound.format !== 'commonjs') return namespace;
    const { names } = this.host.commonJSNames(bound.target, target.module.source, false);
    return `${this.runtime('portable')}.fromCommonJS(${namespace}${names.has('__esModule') ? ', true' : ''})`;
  }

  override namespace(planned: PlannedModule): string {
    const variable = this.importAll(planned.bound, wordFor(planned.written));
    if (planned.front) {
      return `${this.runtime('portable')}.behindMock(${this.importAll(planned.front, 'front')}, ${variable})`;
    }
    const names = this.#namesRead(planned.bound);
    if (!names) return this.#asInNode(planned, variable);
    // A namespace that is passed on whole keeps every export in a bundle. Rollup makes it too late for a cycle, and
    // webpack leaves the names out of it where a built-in is a function.
    const getters = names.map((name) => {
      const key = exportName(name);
      return `get ${key}() { return ${variable}${key === name ? `.${key}` : `[${key}]`}; }`;
    });
    return `{ ${getters.join(', ')} }`;
  }

  /** Only `require` runs a module at once. Without the bridge, it would take the other half of a dual package. */
  override loader(planned: PlannedModule): string {
    const { bound } = planned;
    const from = moduleRequest(bound.from, bound.attributes);
    const names = this.#namesRead(bound);
    const bridge = this.add('bridge', [
      names
        ? [names.length > 0 ? `export { ${names.map(exportName).join(', ')} } from ${from};` : `import ${from};`]
        : [`import * as target from ${from};`, 'export { target };'],
    ]);
    const loader = this.add('loader', [
      [`module.exports = () => require(${literal(bridge)})${names ? '' : '.target'};`],
    ]);
    const word = wordFor(planned.written);
    const load = this.fresh(`load${word.charAt(0).toUpperCase()}${word.slice(1)}`);
    this.imports.push(`import ${load} from ${literal(loader)};`);
    return bound.format === 'commonjs' ? `() => ${this.#asInNode(planned, `${load}()`)}` : load;
  }

  /** An `import()` is rewritten to take the default too, since bundlers drop a `then` that nobody names. */
  override exportAsNamespace(view: string): void {
    this.body.push(`export default ${view};`);
  }

  protected override join(sections: ReadonlyArray<readonly string[]>): string {
    const paragraphs = sections.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
    return `${GENERATED_HEADER}\n${paragraphs.join('\n\n') || 'export {};'}\n`;
  }
}
