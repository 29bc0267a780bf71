import { literal, moduleRequest } from '../base/quoting.js';
import type { BoundModule } from '../model/bindings.js';
import type { GeneratedModule } from '../model/edits.js';
import type { Namer, NodeFacts } from '../model/host.js';
import type { GeneratedRequest, PlannedModule, SpecImport } from '../model/plan.js';

export type WritingHost = Namer & Pick<NodeFacts, 'commonJSNames'>;

/** Collects the sections of a generated module, and words its parts for the loader, where nobody reads them. */
export class Writer {
  readonly imports: string[] = [];
  /** Variables, and the links that will fill them. */
  readonly state: string[] = [];
  readonly stateNames: string[] = [];
  readonly body: string[] = [];
  protected readonly host: WritingHost;
  protected readonly request: SpecImport;
  readonly #modules: GeneratedModule[] = [];
  readonly #exports: string[] = [];
  readonly #runtimes = new Map<string, string>();
  #count = 0;

  constructor(host: WritingHost, request: SpecImport) {
    this.host = host;
    this.request = request;
  }

  /** A variable that nothing else in the module has. */
  fresh(_hint: string): string {
    return `v${this.#count++}`;
  }

  /** A name in the braces of an export. */
  renamed(name: string, as: string): string {
    return `${literal(name)} as ${literal(as)}`;
  }

  protected exported(variable: string, as: string): string {
    return `${variable} as ${literal(as)}`;
  }

  data(value: Partial<BoundModule> | BoundModule[]): string {
    return literal(value);
  }

  /** A text that is the same for all imports of one value. A method belongs to its importer alone. */
  keyOfExport({ target, importer, holder }: BoundModule, name: string | null): string {
    const urls = holder ? [target, importer] : [target];
    return [...urls.map((url) => this.host.standalone?.nameURL(url) ?? url), holder?.name, name].join(' ');
  }

  /** The variable that holds a part of the runtime. */
  runtime(part: 'portable' | 'node'): string {
    const specifier = this.host.nameRuntime(part, this.request.importer);
    const variable = this.#runtimes.get(specifier) ?? this.fresh('runtime');
    this.#runtimes.set(specifier, variable);
    return variable;
  }

  /** What is called to make the link for a module. */
  linker({ required }: BoundModule): string {
    return `new ${this.runtime(required ? 'node' : 'portable')}.Link`;
  }

  /** Exports a fresh variable under a name. */
  variable(as: string): string {
    const variable = this.fresh(as);
    this.#exports.push(this.exported(variable, as));
    return variable;
  }

  protected importAll({ from, attributes }: BoundModule, hint = 'target'): string {
    const variable = this.fresh(hint);
    this.imports.push(`import * as ${variable} from ${moduleRequest(from, attributes)};`);
    return variable;
  }

  /** An expression for the namespace of a module, which runs before this one's body. */
  namespace({ bound }: PlannedModule): string {
    if (!bound.required) return this.importAll(bound);
    return `${this.runtime('node')}.loadNow(${literal({ ...bound, bindings: [] })})`;
  }

  /** An expression for a function that runs a module and gives its namespace. */
  loader(_planned: PlannedModule): string {
    return `${this.runtime('node')}.loadNow`;
  }

  /** A static import is rewritten to take the default; `import()` resolves to whatever `then` hands it. */
  exportAsNamespace(view: string): void {
    this.body.push(`export default ${view};`, `export const then = (resolve) => resolve(${view});`);
  }

  protected join(sections: ReadonlyArray<readonly string[]>): string {
    return `${sections.flat().join('\n') || 'export {};'}\n`;
  }

  /** Adds a module to the result, and gives its specifier. */
  protected add(role: GeneratedRequest['role'], sections: ReadonlyArray<readonly string[]>): string {
    const source = this.join(sections);
    const specifier = this.host.nameGenerated({ ...this.request, role }, source);
    this.#modules.push({ specifier, source });
    return specifier;
  }

  /**
   * In a cycle, the target can call back into the importer before this module's body has run. So with `split` the
   * variables go in a module of their own, imported first, and hold stand-ins from the start. The main one is last.
   */
  finish(split: boolean): GeneratedModule[] {
    const runtime = [...this.#runtimes].map(([from, variable]) => `import * as ${variable} from ${literal(from)};`);
    const exports = this.#exports.length > 0 ? [`export { ${this.#exports.join(', ')} };`] : [];
    if (split) {
      const names = this.stateNames.join(', ');
      const state = this.add('state', [runtime, this.state, [`export { ${names} };`]]);
      const first = `import { ${names} } from ${literal(state)};`;
      this.add('import', [[...runtime, first, ...this.imports], this.body, exports]);
    } else this.add('import', [[...runtime, ...this.imports], [...this.state, ...this.body], exports]);
    return this.#modules;
  }
}
