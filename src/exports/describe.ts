import { ImportSpecError } from '../errors.js';
import { decode, extensionOf, isTypeScript, scopeOf } from '../files.js';
import type { Attributes, Host, Resolved } from '../host.js';
import { wait, type Task } from '../task.js';
import { parse, position, type Parsed } from './ast.js';
import { commonJSNames } from './commonjs.js';
import { describeESM, lex } from './lex.js';
import { topLevelNames } from './scope.js';
import { emptyModule, type Context, type Module, type Target } from './types.js';

/** Query keys by which other loaders mark their stand-in for a module. The names and the menu are in the original. */
const MOCK_KEY = 'node-test-mock';
const WRAPPER_KEYS = ['iitm', MOCK_KEY];

const UNREADABLE = 'The target could not be read';

/** Node words a syntax error better than a lexer can, so the loader lets Node meet the file that caused this one. */
function unreadable(url: string, reason: string): ImportSpecError {
  return new ImportSpecError('UNSUPPORTED', `${UNREADABLE}: ${reason}. Mend it, or import it without a spec.`, {
    target: url,
  });
}

export function isUnreadable(error: unknown): error is ImportSpecError {
  return error instanceof ImportSpecError && error.problem.startsWith(UNREADABLE);
}

/** Parses a target, which is unreadable if it has a syntax error. */
export function* parseTarget(host: Host, url: string, source: string, esm: boolean): Task<Parsed> {
  const parsed = yield* parse(host, url, source, esm);
  const { error } = parsed;
  if (error) throw unreadable(url, `${error.message} (line ${position(source, error.offset).line})`);
  return parsed;
}

function unwrapped(url: string): string {
  if (!url.includes('?') || !WRAPPER_KEYS.some((key) => url.includes(`${key}=`))) return url;
  const original = new URL(url);
  for (const key of WRAPPER_KEYS) original.searchParams.delete(key);
  return original.href;
}

export function* findTarget(context: Context, specifier: string, base: string, attributes: Attributes): Task<Target> {
  return yield* targetAt(context, yield* wait(context.host.resolve(specifier, base, attributes)), attributes);
}

export function* targetAt(context: Context, resolved: Resolved, attributes: Attributes): Task<Target> {
  const url = unwrapped(resolved.url);
  const json = resolved.format === 'json' || extensionOf(url) === '.json';
  const complete = json ? { ...attributes, type: 'json' } : attributes;
  if (url !== resolved.url && resolved.url.includes(MOCK_KEY)) return yield* mockAt(context, resolved, url, complete);
  let module = context.modules.get(url);
  if (!module) {
    const described = yield* describe(context, { url, format: resolved.format }, complete);
    // Another run may have got there while this one waited, and modules are compared by identity.
    module = context.modules.get(url) ?? described;
    context.modules.set(url, module);
  }
  return { module, resolved, attributes: complete };
}

/** While a mock is active, the hooks give its source for the original's URL too. So the original comes from the disk. */
function* mockAt(context: Context, resolved: Resolved, url: string, attributes: Attributes): Task<Target> {
  const { host } = context;
  const { format, source } = yield* wait(host.load(resolved, attributes));
  const text = decode(source ?? '');
  const fromDisk: Context = { ...context, host: { ...host, load: () => ({ source: host.peek(url) ?? text }) } };
  const module = context.modules.get(url) ?? (yield* describe(fromDisk, { url }, attributes));
  const names = format?.startsWith('module')
    ? (lex(text)?.[1] ?? []).flatMap((entry) => ('name' in entry ? [entry.name] : []))
    : commonJSNames(host, emptyModule(resolved.url, 'commonjs', text));
  return { module, resolved, attributes, mocked: new Set(names) };
}

function* describe(context: Context, resolved: Resolved, attributes: Attributes): Task<Module> {
  const { host } = context;
  const { url } = resolved;
  if (url.startsWith('node:')) return withNames(emptyModule(url, 'builtin'), host.builtinNames(url));
  if (extensionOf(url) === '.node') return withNames(emptyModule(url, 'commonjs'), []);

  const loaded = yield* wait(host.load(resolved, attributes));
  const given = loaded.source === null || loaded.source === undefined ? undefined : decode(loaded.source);
  const format = loaded.format ?? formatByName(url);
  if (format === 'json' || attributes['type'] === 'json') {
    // tsx turns JSON into a module that leaves out the keys that are not identifiers.
    const source = (format === 'json' ? given : host.peek(url)) ?? given ?? '';
    return withNames({ ...emptyModule(url, 'json', source), replaced: loaded.format === 'module' }, []);
  }
  if (format === 'commonjs' || format === 'commonjs-typescript') return describeCommonJS(context, url, given);
  if (format !== undefined && !/^(?:module|module-typescript|typescript)$/.test(format)) {
    const problem = `A spec cannot read a module of the format "${format}". Re-export it from a JavaScript file.`;
    throw new ImportSpecError('UNSUPPORTED', problem, { target: url });
  }

  const source = given ?? '';
  const lexed = lex(source);
  if (!format?.startsWith('module') && !lexed?.[3]) return describeCommonJS(context, url, given);
  if (!lexed) throw unreadable(url, 'it is not a well-formed module');
  const module = describeESM(url, source, lexed);
  if (loaded.format?.startsWith('module')) module.loaded = { format: loaded.format, source };
  yield* dropErasedNamespaces(context, module);
  return module;
}

/** `require` loads without saying what the format is. Undefined leaves it to the syntax, as Node does. */
function formatByName(url: string): string | undefined {
  const extension = extensionOf(url);
  if (/^\.m[jt]s$/.test(extension)) return 'module';
  if (/^\.c[jt]s$/.test(extension)) return 'commonjs';
  const type = scopeOf(url)?.manifest.type;
  return type === 'module' || type === 'commonjs' ? type : undefined;
}

function describeCommonJS({ host }: Context, url: string, given: string | undefined): Module {
  const onDisk = host.peek(url);
  // tsx compiles such a file only when it runs, so the names are in its `export` statements.
  const lexed = isTypeScript(url) && onDisk !== undefined ? lex(onDisk) : undefined;
  if (onDisk !== undefined && lexed?.[3]) {
    return withNames({ ...describeESM(url, onDisk, lexed), format: 'commonjs', facade: false }, []);
  }
  const module = emptyModule(url, 'commonjs', given ?? onDisk);
  module.replaced = given !== undefined && given !== onDisk;
  return withNames(module, []);
}

function withNames(module: Module, names: string[]): Module {
  for (const name of [...names, 'default']) module.locals.set(name, name);
  return module;
}

/** The lexer counts every `export namespace` as a value, but one that holds only types is erased. */
function* dropErasedNamespaces({ host }: Context, module: Module): Task<void> {
  if (!isTypeScript(module.url) || !/\bexport\s+namespace\b/.test(module.source)) return;
  const { program, error } = yield* parse(host, module.url, module.source, true);
  if (error) return;
  const values = topLevelNames(program);
  for (const [name, local] of module.locals) if (name !== 'default' && !values.has(local)) module.locals.delete(name);
}

/** The top-level properties of a JSON target. */
export function jsonFields(module: Module): Map<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(module.source);
  } catch (error) {
    throw unreadable(module.url, (error as Error).message);
  }
  const entries = typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.entries(value) : [];
  return new Map([...entries.filter(([key]) => key.isWellFormed()), ['default', value]]);
}
