import { attributesByName } from '../files.js';
import { waitsForTarget, type Binding, type Part } from '../part.js';
import { ownPath, ownURL } from '../paths.js';
import type { PlannedPart } from '../plan/bind.js';
import { standInsOf } from '../plan/lazy.js';
import type { Plan } from '../plan/plan.js';
import { literal, moduleRequest } from './syntax.js';

export const RUNTIME_URL = ownURL('dist', 'runtime.mjs');

/** Gives a URL at which a second generated module can be imported. */
export type Publish = (source: string) => string;

/** Collects the sections of a generated module. */
class Writer {
  readonly imports: string[] = [];
  /** Variables, and the links that will fill them. */
  readonly state: string[] = [];
  readonly stateNames: string[] = [];
  readonly body: string[] = [];
  readonly #exports: string[] = [];
  usesRuntime = false;

  /** Exports a fresh variable under a name. */
  variable(as: string): string {
    const variable = `b${this.#exports.length}`;
    this.#exports.push(`${variable} as ${literal(as)}`);
    return variable;
  }

  namespace(part: Part): string {
    const variable = `m${this.imports.length}`;
    this.imports.push(`import * as ${variable} from ${moduleRequest(part.url, part.attributes)};`);
    return variable;
  }

  /**
   * In a cycle, the target can call back into the importer before this module's body has run. So the variables go
   * in a module of their own, imported first, and hold stand-ins from the start.
   */
  finish(publish: Publish | undefined): string {
    const runtime = this.usesRuntime ? [`import * as runtime from ${literal(RUNTIME_URL)};`] : [];
    const exports = this.#exports.length > 0 ? [`export { ${this.#exports.join(', ')} };`] : [];
    if (!publish) return lines([...runtime, ...this.imports, ...this.state, ...this.body, ...exports]);
    const names = this.stateNames.join(', ');
    const url = publish(lines([...runtime, ...this.state, `export { ${names} };`]));
    return lines([...runtime, `import { ${names} } from ${literal(url)};`, ...this.imports, ...this.body, ...exports]);
  }
}

function lines(statements: readonly string[]): string {
  return `${statements.length > 0 ? statements.join('\n') : 'export {};'}\n`;
}

const setter = (variable: string): string => `(value) => { ${variable} = value; }`;

/** The source of the ES module that a plan stands for. */
export function emitModule(plan: Plan, publish: Publish): string {
  const writer = new Writer();
  const eager = plan.parts.filter(({ part }) => part.lazy === undefined);
  for (const planned of eager) writePart(writer, planned);
  writeLazyParts(writer, plan);
  return writer.finish(eager.some(mayBeDeferred) ? publish : undefined);
}

function mayBeDeferred({ part, module }: PlannedPart): boolean {
  return waitsForTarget(part) && module.format === 'module' && module.requests.length > 0;
}

function writePart(writer: Writer, planned: PlannedPart): void {
  const { part } = planned;
  const from = moduleRequest(part.url, part.attributes);
  const computed = part.bindings.filter(({ kind }) => kind !== 'export');
  const forwarded = part.bindings.filter(({ kind, name }) => kind === 'export' && name !== null);
  const namespaces = part.bindings.filter(({ name }) => name === null);
  const linked = computed.length > 0 || waitsForTarget(part) || part.required || part.expected;

  if (forwarded.length > 0) {
    const names = forwarded.map(({ name, as }) => `${literal(name)} as ${literal(as)}`);
    writer.imports.push(`export { ${names.join(', ')} } from ${from};`);
  }
  for (const { as } of namespaces) writer.imports.push(`export * as ${literal(as)} from ${from};`);
  if (part.format === 'json' && !part.holder) writeJSON(writer, part, computed);
  else if (linked) writeLink(writer, planned, computed);
  if (!linked && part.bindings.length === 0 && part.format !== 'json') writer.imports.push(`import ${from};`);
}

function writeJSON(writer: Writer, part: Part, bindings: readonly Binding[]): void {
  const document = `${writer.namespace(part)}.default`;
  for (const { as, name } of bindings) {
    writer.body.push(`const ${writer.variable(as)} = ${document}${name === 'default' ? '' : `[${literal(name)}]`};`);
  }
}

function writeLink(writer: Writer, planned: PlannedPart, bindings: Binding[]): void {
  const { part } = planned;
  const variables = bindings.map(({ as }) => writer.variable(as));
  const link = `link${writer.state.length}`;
  writer.usesRuntime = true;
  if (variables.length > 0) writer.state.push(`let ${variables.join(', ')};`);
  const setters = `[${variables.map(setter).join(', ')}]`;
  writer.state.push(`const ${link} = new runtime.Link(${literal({ ...part, bindings })}, ${setters});`);
  if (mayBeDeferred(planned)) writer.state.push(`${link}.standIn();`);
  writer.stateNames.push(link);
  for (const variable of variables) writer.stateNames.push(variable);
  writer.body.push(`${link}.attach(${part.required ? '' : writer.namespace(part)});`);
}

function writeLazyParts(writer: Writer, { parts, ask }: Plan): void {
  const groups = new Map<string, Part[]>();
  for (const { part } of parts) {
    if (part.lazy !== undefined) groups.set(part.lazy, [...(groups.get(part.lazy) ?? []), part]);
  }
  for (const [path, group] of groups) {
    writer.usesRuntime = true;
    const view = `view${writer.body.length}`;
    const preloaded = group.map((part) => (part.preloaded ? writer.namespace(part) : 'undefined'));
    writer.body.push(`const ${view} = runtime.open(${literal(group)}, [${preloaded.join(', ')}]);`);
    if (path === '' && ask.rest === 'namespace') {
      // A static import is rewritten to take the default; `import()` resolves to whatever `then` hands it.
      writer.body.push(`export default ${view};`, `export const then = (resolve) => resolve(${view});`);
      continue;
    }
    const named = group.flatMap((part) => standInsOf(part, ask)).map(({ as }) => [as, writer.variable(as)] as const);
    if (named.length === 0) continue;
    const { specifier, importer, target } = group[0] as Part;
    const entries = named.map(([as, variable]) => `[${literal(as)}, ${setter(variable)}]`);
    writer.body.push(
      `let ${named.map(([, variable]) => variable).join(', ')};`,
      `runtime.standInLazily(${view}, ${literal({ specifier, importer, target })}, [${entries.join(', ')}]);`,
    );
  }
}

/** The source of the CommonJS module that `require` gets for a plan. */
export function emitCommonJS({ parts }: Plan): string {
  const runtime = `require(${literal(ownPath('dist', 'runtime.cjs'))})`;
  return `module.exports = ${runtime}.openForRequire(${literal(parts.map(({ part }) => part))});\n`;
}

/** A module that lets Node load a target that could not be read, so that the error the user sees is Node's. */
export function emitUnreadable(url: string, names: readonly string[], problem: string, place: object): string {
  const writer = new Writer();
  writer.usesRuntime = true;
  writer.imports.push(`import ${moduleRequest(url, attributesByName(url))};`);
  for (const name of names) writer.body.push(`let ${writer.variable(name)};`);
  writer.body.push(`throw new runtime.ImportSpecError("UNSUPPORTED", ${literal(problem)}, ${literal(place)});`);
  return writer.finish(undefined);
}
