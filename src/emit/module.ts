// Writes the source of generated modules.
import { waitsForTarget, type Binding, type BoundModule } from '../base/bindings.js';
import type { ImportSpecError } from '../base/errors.js';
import { attributesByName } from '../base/urls.js';
import type { Host } from '../compiler/host.js';
import type { PlannedModule } from '../plan/bind.js';
import { standInsOf } from '../plan/lazy.js';
import type { Plan } from '../plan/plan.js';
import type { SpecImport } from '../plan/selection.js';
import { literal, moduleRequest } from './syntax.js';

export interface GeneratedModule {
  /** What the host calls it. */
  specifier: string;
  source: string;
}

/** Collects the sections of a generated module. */
class Writer {
  readonly imports: string[] = [];
  /** Variables, and the links that will fill them. */
  readonly state: string[] = [];
  readonly stateNames: string[] = [];
  readonly body: string[] = [];
  readonly #exports: string[] = [];
  readonly #runtimes = new Set<'portable' | 'node'>();

  /** The variable that holds a part of the runtime. */
  runtime(part: 'portable' | 'node'): string {
    this.#runtimes.add(part);
    return part === 'node' ? 'nodeRuntime' : 'runtime';
  }

  /** Exports a fresh variable under a name. */
  variable(as: string): string {
    const variable = `b${this.#exports.length}`;
    this.#exports.push(`${variable} as ${literal(as)}`);
    return variable;
  }

  namespace({ from, attributes }: BoundModule): string {
    const variable = `m${this.imports.length}`;
    this.imports.push(`import * as ${variable} from ${moduleRequest(from, attributes)};`);
    return variable;
  }

  /**
   * In a cycle, the target can call back into the importer before this module's body has run. So with `split` the
   * variables go in a module of their own, imported first, and hold stand-ins from the start. The main one is last.
   */
  finish(host: Host, request: SpecImport, split: boolean): GeneratedModule[] {
    const module = (role: 'import' | 'state', statements: string[]): GeneratedModule => {
      const source = `${statements.length > 0 ? statements.join('\n') : 'export {};'}\n`;
      return { specifier: host.nameGenerated({ ...request, role }, source), source };
    };
    const runtime = [...this.#runtimes].map(
      (part) => `import * as ${this.runtime(part)} from ${literal(host.nameRuntime(part, request.importer))};`,
    );
    const exports = this.#exports.length > 0 ? [`export { ${this.#exports.join(', ')} };`] : [];
    if (!split) return [module('import', [...runtime, ...this.imports, ...this.state, ...this.body, ...exports])];
    const names = this.stateNames.join(', ');
    const state = module('state', [...runtime, ...this.state, `export { ${names} };`]);
    const first = `import { ${names} } from ${literal(state.specifier)};`;
    return [state, module('import', [...runtime, first, ...this.imports, ...this.body, ...exports])];
  }
}

const setter = (variable: string): string => `(value) => { ${variable} = value; }`;

/** The modules that a plan stands for. The importer imports the last. */
export function emitModules(host: Host, plan: Plan): GeneratedModule[] {
  if (plan.request.required) return [emitCommonJS(host, plan)];
  const writer = new Writer();
  const eager = plan.modules.filter(({ bound }) => bound.lazy === undefined);
  for (const planned of eager) writeModule(writer, planned);
  writeLazyModules(writer, plan);
  return writer.finish(host, plan.request, eager.some(mayBeDeferred));
}

function mayBeDeferred({ bound, target: { module } }: PlannedModule): boolean {
  return waitsForTarget(bound) && module.format === 'module' && module.requests.length > 0;
}

function writeModule(writer: Writer, planned: PlannedModule): void {
  const { bound } = planned;
  const from = moduleRequest(bound.from, bound.attributes);
  const computed = bound.bindings.filter(({ kind }) => kind !== 'export');
  const forwarded = bound.bindings.filter(({ kind, name }) => kind === 'export' && name !== null);
  const namespaces = bound.bindings.filter(({ name }) => name === null);
  const linked = computed.length > 0 || waitsForTarget(bound) || bound.required || bound.expected;

  if (forwarded.length > 0) {
    const names = forwarded.map(({ name, as }) => `${literal(name)} as ${literal(as)}`);
    writer.imports.push(`export { ${names.join(', ')} } from ${from};`);
  }
  for (const { as } of namespaces) writer.imports.push(`export * as ${literal(as)} from ${from};`);
  if (bound.format === 'json' && !bound.holder) writeJSON(writer, bound, computed);
  else if (linked) writeLink(writer, planned, computed);
  if (!linked && bound.bindings.length === 0 && bound.format !== 'json') writer.imports.push(`import ${from};`);
}

function writeJSON(writer: Writer, bound: BoundModule, bindings: readonly Binding[]): void {
  const document = `${writer.namespace(bound)}.default`;
  for (const { as, name } of bindings) {
    writer.body.push(`const ${writer.variable(as)} = ${document}${name === 'default' ? '' : `[${literal(name)}]`};`);
  }
}

function writeLink(writer: Writer, planned: PlannedModule, bindings: Binding[]): void {
  const { bound } = planned;
  const variables = bindings.map(({ as }) => writer.variable(as));
  const link = `link${writer.state.length}`;
  if (variables.length > 0) writer.state.push(`let ${variables.join(', ')};`);
  const setters = `[${variables.map(setter).join(', ')}]`;
  const runtime = writer.runtime(bound.required ? 'node' : 'portable');
  writer.state.push(`const ${link} = new ${runtime}.Link(${literal({ ...bound, bindings })}, ${setters});`);
  if (mayBeDeferred(planned)) writer.state.push(`${link}.standIn();`);
  writer.stateNames.push(link);
  for (const variable of variables) writer.stateNames.push(variable);
  const namespace = bound.required
    ? `${runtime}.loadNow(${literal({ ...bound, bindings: [] })})`
    : writer.namespace(bound);
  writer.body.push(`${link}.attach(${namespace});`);
}

function writeLazyModules(writer: Writer, { modules, request: { wanted } }: Plan): void {
  const groups = new Map<string, BoundModule[]>();
  for (const { bound } of modules) {
    if (bound.lazy !== undefined) groups.set(bound.lazy, [...(groups.get(bound.lazy) ?? []), bound]);
  }
  for (const [path, group] of groups) {
    const runtime = writer.runtime('node');
    const view = `view${writer.body.length}`;
    const loaders = group.map((bound) => (bound.preloaded ? `() => ${writer.namespace(bound)}` : `${runtime}.loadNow`));
    writer.body.push(`const ${view} = ${runtime}.open(${literal(group)}, [${loaders.join(', ')}]);`);
    if (path === '' && wanted.rest === 'namespace') {
      // A static import is rewritten to take the default; `import()` resolves to whatever `then` hands it.
      writer.body.push(`export default ${view};`, `export const then = (resolve) => resolve(${view});`);
      continue;
    }
    const named = group
      .flatMap((bound) => standInsOf(bound, wanted))
      .map((each) => ({ ...each, variable: writer.variable(each.as) }));
    if (named.length === 0) continue;
    const { specifier, importer, target, line, column } = group[0] as BoundModule;
    const place = literal({ specifier, importer, target, line, column });
    const entries = named.map(
      ({ as, variable, reassigned }) => `[${literal(as)}, ${setter(variable)}${reassigned ? ', true' : ''}]`,
    );
    writer.body.push(
      `let ${named.map(({ variable }) => variable).join(', ')};`,
      `${runtime}.standInLazily(${view}, ${place}, [${entries.join(', ')}]);`,
    );
  }
}

function emitCommonJS(host: Host, { request, modules, unlisted }: Plan): GeneratedModule {
  const path = literal(host.nameRuntime('require', request.importer));
  // The module's own `require` would look for a package.json above its name, which is no path.
  const runtime = `process.getBuiltinModule("node:module").createRequire(${path})(${path})`;
  const data = [modules.map(({ bound }) => bound), ...(unlisted ? [unlisted] : [])].map(literal).join(', ');
  const source = `${runtime}.serveRequire(module, ${data});\n`;
  return { specifier: host.nameGenerated({ ...request, role: 'require' }, source), source };
}

/** A module that lets Node load a target that could not be read, so that the error the user sees is Node's. */
export function emitUnreadable(host: Host, request: SpecImport, error: ImportSpecError): GeneratedModule[] {
  const { problem, target = '' } = error;
  const writer = new Writer();
  const from = host.nameModule({ url: target }, request.importer);
  writer.imports.push(`import ${moduleRequest(from, attributesByName(target))};`);
  for (const name of request.wanted.names) writer.body.push(`let ${writer.variable(name)};`);
  const place = literal({ specifier: request.specifier, importer: request.importer, target, ...request.at });
  writer.body.push(
    `throw new ${writer.runtime('portable')}.ImportSpecError("UNSUPPORTED", ${literal(problem)}, ${place});`,
  );
  return writer.finish(host, request, false);
}
