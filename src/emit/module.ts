// Writes the source of generated modules.
import { kindOf, type ImportSpecError } from '../base/errors.js';
import { literal, moduleRequest } from '../base/quoting.js';
import { attributesByName } from '../base/urls.js';
import { waitsForTarget } from '../model/index.js';
import type { Binding, BoundModule, GeneratedModule, Plan, PlannedModule, SpecImport } from '../model/index.js';
import { standInsOf } from '../plan/lazy.js';
import { StandaloneWriter } from './standalone-writer.js';
import { Writer, type WritingHost } from './writer.js';

function writerFor(host: WritingHost, request: SpecImport): Writer {
  return host.standalone ? new StandaloneWriter(host, request, host.standalone) : new Writer(host, request);
}

const setter = (variable: string): string => `(value) => { ${variable} = value; }`;

/** The modules that a plan stands for. The importer imports the last. */
export function emitModules(host: WritingHost, plan: Plan): GeneratedModule[] {
  if (plan.request.required) return [emitCommonJS(host, plan)];
  const writer = writerFor(host, plan.request);
  const eager = plan.modules.filter(({ bound }) => bound.lazy === undefined);
  for (const planned of eager) writeModule(writer, planned);
  writeLazyModules(writer, plan);
  return writer.finish(eager.some(mayBeDeferred));
}

function mayBeDeferred({ bound, target: { module }, inCycle }: PlannedModule): boolean {
  return waitsForTarget(bound) && module.format === 'module' && module.requests.length > 0 && inCycle !== false;
}

function writeModule(writer: Writer, planned: PlannedModule): void {
  const { bound } = planned;
  const from = moduleRequest(bound.from, bound.attributes);
  const computed = bound.bindings.filter(({ kind }) => kind !== 'export');
  const forwarded = bound.bindings.filter(({ kind, name }) => kind === 'export' && name !== null);
  const namespaces = bound.bindings.filter(({ name }) => name === null);
  const linked = computed.length > 0 || waitsForTarget(bound) || bound.required || bound.expected;

  if (forwarded.length > 0) {
    const names = forwarded.map(({ name, as }) => writer.renamed(name ?? '', as));
    writer.imports.push(`export { ${names.join(', ')} } from ${from};`);
  }
  for (const { as } of namespaces) writer.imports.push(`export * as ${literal(as)} from ${from};`);
  if (bound.format === 'json' && !bound.holder) writeJSON(writer, planned, computed);
  else if (linked) writeLink(writer, planned, computed);
  if (!linked && bound.bindings.length === 0 && bound.format !== 'json') writer.imports.push(`import ${from};`);
}

function writeJSON(writer: Writer, { bound, ...planned }: PlannedModule, bindings: readonly Binding[]): void {
  const document = `${writer.namespace({ ...planned, bound: { ...bound, required: false } })}.default`;
  for (const { as, name } of bindings) {
    writer.body.push(`const ${writer.variable(as)} = ${document}${name === 'default' ? '' : `[${literal(name)}]`};`);
  }
}

function writeLink(writer: Writer, planned: PlannedModule, bindings: Binding[]): void {
  const { bound } = planned;
  const variables = bindings.map(({ as }) => writer.variable(as));
  const link = writer.fresh('link');
  if (variables.length > 0) writer.state.push(`let ${variables.join(', ')};`);
  const setters = `[${variables.map(setter).join(', ')}]`;
  writer.state.push(`const ${link} = ${writer.linker(bound)}(${writer.data({ ...bound, bindings })}, ${setters});`);
  if (mayBeDeferred(planned)) writer.state.push(`${link}.standIn();`);
  writer.stateNames.push(link);
  for (const variable of variables) writer.stateNames.push(variable);
  writer.body.push(`${link}.attach(${writer.namespace(planned)});`);
}

function writeLazyModules(writer: Writer, { modules, request: { wanted, isImplied } }: Plan): void {
  const groups = new Map<string, PlannedModule[]>();
  for (const planned of modules) {
    const { lazy } = planned.bound;
    if (lazy !== undefined) groups.set(lazy, [...(groups.get(lazy) ?? []), planned]);
  }
  for (const [path, members] of groups) {
    const group = members.map(({ bound }) => bound);
    const runtime = writer.runtime('node');
    const view = writer.fresh('view');
    const loaders = members.map((each) =>
      each.bound.preloaded ? `() => (${writer.namespace(each)})` : writer.loader(each),
    );
    writer.body.push(
      `const ${view} = ${runtime}.${isImplied ? 'openDeferred' : 'open'}(${writer.data(group)}, [${loaders.join(', ')}]);`,
    );
    if (path === '' && wanted.rest === 'namespace') {
      writer.exportAsNamespace(view);
      continue;
    }
    const named = group
      .flatMap((bound) => standInsOf(bound, wanted).map((each) => ({ ...each, bound })))
      .map((each) => ({ ...each, variable: writer.variable(each.as) }));
    if (named.length === 0) continue;
    const { specifier, importer, target, line, column } = group[0] as BoundModule;
    const place = writer.data({ specifier, importer, target, line, column });
    const entries = named.map(({ as, name, variable, reassigned, passedOn, bound }) => {
      const lasting = passedOn ? `, true, ${literal(writer.keyOfExport(bound, name))}` : reassigned ? ', true' : '';
      return `[${literal(as)}, ${setter(variable)}${lasting}]`;
    });
    writer.body.push(
      `let ${named.map(({ variable }) => variable).join(', ')};`,
      `${runtime}.standInLazily(${view}, ${place}, [${entries.join(', ')}]);`,
    );
  }
}

function emitCommonJS(host: WritingHost, { request, modules, unlisted }: Plan): GeneratedModule {
  const path = literal(host.nameRuntime('require', request.importer));
  // The module's own `require` would look for a package.json above its name, which is no path.
  const runtime = `process.getBuiltinModule("node:module").createRequire(${path})(${path})`;
  const data = [modules.map(({ bound }) => bound), ...(unlisted ? [unlisted] : [])].map(literal).join(', ');
  const source = `${runtime}.serveRequire(module, ${data});\n`;
  return { specifier: host.nameGenerated({ ...request, role: 'require' }, source), source };
}

/** A module that lets Node load a target that could not be read, so that the error the user sees is Node's. */
export function emitUnreadable(host: WritingHost, request: SpecImport, error: ImportSpecError): GeneratedModule[] {
  const { problem, target = '' } = error;
  const writer = writerFor(host, request);
  const from = host.nameModule({ url: target }, request.importer);
  writer.imports.push(`import ${moduleRequest(from, attributesByName(target))};`);
  for (const name of request.wanted.names) writer.body.push(`let ${writer.variable(name)};`);
  const place = writer.data({ specifier: request.specifier, importer: request.importer, target, ...request.at });
  writer.body.push(
    `throw new ${writer.runtime('portable')}.ImportSpecError(${literal(kindOf(error))}, ${literal(problem)}, ${place});`,
  );
  return writer.finish(false);
}
