// Compiles a whole file for output that runs without the loader: its statements, its calls, and its last line.
import { ImportSpecError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { position, type Position } from '../base/text.js';
import { filesOf } from '../exports/cache.js';
import type { Context } from '../exports/context.js';
import { findSpecStatements, placeOf, type SpecStatement } from '../importer/rewrite.js';
import { serveCall } from '../importer/serve-calls.js';
import { findSpec, MOCK_OF_SPEC } from '../model/index.js';
import type { Edit, File, GeneratedModule, Host, Located, Outline, Plan, Standalone } from '../model/index.js';
import {
  erasedImports,
  findCalls,
  hasJSX,
  isErased,
  makesRequire,
  namesInCode,
  outlineOf,
  parseEitherWay,
  withoutUnused,
} from '../syntax/index.js';
import type { Call, Node, Parsed, Program } from '../syntax/index.js';
import { mayCall } from '../syntax/marks.js';
import type { Compiler } from './compiler.js';

/** The uses that a compiler will add to a file. */
export interface Erasure {
  /** The names that JSX turns into. */
  forJSX: string[];
  withMetadata: boolean;
}

export interface StandaloneHost extends Host {
  readonly standalone: Standalone;
  /** Says how a compiler will drop the TypeScript imports that no code uses. Undefined where every import stays. */
  erasure(file: File): Erasure | undefined;
  /** Why a file's `require()` cannot be served, if it cannot. The file may have made it with `createRequire`. */
  whyNoRequire(isMadeByFile: boolean): string | undefined;
  /** The specifier that the output needs for a spec, where a compiler has renamed its target. */
  respell?(located: Located): Located;
}

type Building = Context<StandaloneHost>;

export interface Fault {
  at: Position;
  error: Error;
}

export interface CompiledAlone {
  edits: Edit[];
  tail: string;
  generated: GeneratedModule[];
  plans: Plan[];
  faults: Fault[];
  /** The URLs of the files that the result came from. */
  dependencies: string[];
}

function specStatements(context: Building, file: File, program: Program, outline: Outline): SpecStatement[] {
  const { host } = context;
  const all = findSpecStatements(context, file, outline);
  const statements = all.map((each) => ({ ...each, located: host.respell?.(each.located) ?? each.located }));
  const erasure = statements.length > 0 && context.host.peek(file.url) === file.source ? host.erasure(file) : undefined;
  if (!erasure) return statements;
  const { sure, doubtful } = namesInCode(program, erasure.withMetadata);
  const used = new Set([...sure, ...doubtful, ...(hasJSX(program) ? erasure.forJSX : [])]);
  const erased = erasedImports(program, used);
  return statements.filter(({ start }) => !erased.has(start)).map((each) => withoutUnused(each, used));
}

/** A file may `declare` the names of its bare imports for TypeScript, and a compiler takes that for a second declaration. */
function withoutDeclared({ body }: Program, declared: ReadonlySet<string>): Edit[] {
  const isBrought = (node: Node): boolean =>
    node.type === 'VariableDeclaration'
      ? node.declarations.every(({ id }) => id.type === 'Identifier' && declared.has(id.name))
      : 'id' in node && node.id?.type === 'Identifier' && declared.has(node.id.name);
  return body.filter((node) => isErased(node) && isBrought(node)).map(({ start, end }) => ({ start, end, text: ';' }));
}

function whyUnserved(host: StandaloneHost, { program }: Parsed, { kind, written }: Call): string | undefined {
  if (kind === 'mock') return MOCK_OF_SPEC;
  if (written === undefined) {
    return `Without the loader, the spec of ${kind}() has to be known beforehand. Write one call with a fixed string for each case.`;
  }
  return kind === 'require' ? host.whyNoRequire(makesRequire(program)) : undefined;
}

function* serveCalls(context: Building, file: File, parsed: Parsed, result: CompiledAlone): Task<void> {
  const { host } = context;
  const onDisk = { url: file.url, source: host.peek(file.url) ?? file.source };
  // Vite turns a computed specifier into a list of files before any plugin sees it, and moves every line.
  const original =
    onDisk.source === file.source || !mayCall(onDisk.source) ? undefined : yield* parseEitherWay(host, onDisk);
  const asWritten = original && !original.error ? onDisk : file;
  const found = findCalls(parsed.program, file.source);
  const computed = original && asWritten === onDisk ? findCalls(original.program, onDisk.source) : found;
  const isFixed = ({ written }: Call): boolean => written !== undefined;
  for (const call of [...found.filter(isFixed), ...computed.filter((each) => !isFixed(each))]) {
    const { written, quote } = call;
    const located = written === undefined ? undefined : findSpec(written, file.url, host);
    if (written !== undefined && !located) continue;
    const at = written === undefined ? position(asWritten.source, quote) : placeOf({ written, quote }, file, onDisk);
    try {
      const problem = whyUnserved(host, parsed, call);
      if (problem !== undefined || !located) {
        throw new ImportSpecError('UNSUPPORTED', problem ?? '', { specifier: written, importer: file.url, ...at });
      }
      const spelt = host.respell?.(located) ?? located;
      const { edit, generated, plans } = yield* serveCall(context, file, { ...call, at, located: spelt });
      result.edits.push(edit);
      result.generated.push(...generated);
      result.plans.push(...plans);
    } catch (error) {
      result.faults.push({ at, error: error as Error });
    }
  }
}

/** A file that does not parse gives its syntax error as the one fault. */
export function* compileStandalone(compiler: Compiler, file: File, host: StandaloneHost): Task<CompiledAlone> {
  const { url, source } = file;
  const result: CompiledAlone = { edits: [], tail: '', generated: [], plans: [], faults: [], dependencies: [] };
  const context = compiler.context(host);
  const parsed = yield* parseEitherWay(host, file);
  if (parsed.error) {
    result.faults.push({ at: position(source, parsed.error.offset), error: new SyntaxError(parsed.error.message) });
    return result;
  }
  const outline = outlineOf(parsed.program, source);
  const statements = specStatements(context, file, parsed.program, outline);
  const compiled = yield* compiler.compile({ url, source, read: { outline, statements } }, host);
  if (compiled) {
    const { edits, tail, generated, imports, faults, dependencies } = compiled;
    Object.assign(result, { edits, tail, generated, plans: imports.flatMap(({ plans }) => plans) });
    for (const { at, error } of faults) result.faults.push({ at, error: error as Error });
    // No Node will come to word the fault.
    for (const { unreadable: error } of imports) {
      if (error) result.faults.push({ at: { line: error.line ?? 1, column: error.column ?? 1 }, error });
    }
    result.edits.push(...withoutDeclared(parsed.program, new Set(imports.flatMap(({ declared }) => declared))));
    context.dependencies.add(dependencies);
  }
  yield* serveCalls(context, file, parsed, result);
  result.faults.sort((a, b) => a.at.line - b.at.line || a.at.column - b.at.column);
  result.dependencies = filesOf(context.dependencies).filter((each) => each !== url);
  return result;
}
