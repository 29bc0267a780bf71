// Reads what a module shows without being run.
import { ImportSpecError, UnreadableTarget } from '../base/errors.js';
import { wait, type Task } from '../base/task.js';
import { bytesOf, decode, looksLikeUTF16, position, type Source } from '../base/text.js';
import { extensionOf, isTypeScript, type Attributes } from '../base/urls.js';
import { emptyModule, formatByName } from '../model/index.js';
import type { Loaded, Module, ModuleReader, Resolved } from '../model/index.js';
import { describeESM, parse, readOutline, type Parsed, type Program } from '../syntax/index.js';
import { remember } from './cache.js';
import type { Context } from './context.js';

function unreadable(url: string, reason: string): UnreadableTarget {
  const problem = `The target could not be read: ${reason}. Mend it, or import it without a spec.`;
  return new UnreadableTarget('UNSUPPORTED', problem, { target: url });
}

/** Parses a target, which is unreadable if it has a syntax error. */
export function* parseTarget(host: ModuleReader, url: string, source: string, esm: boolean): Task<Parsed> {
  const parsed = yield* parse(host, url, source, esm);
  const { error } = parsed;
  if (error) throw unreadable(url, `${error.message} (line ${position(source, error.offset).line})`);
  return parsed;
}

export function* describe(host: ModuleReader, resolved: Resolved, attributes: Attributes): Task<Module> {
  const { url } = resolved;
  if (url.startsWith('node:') && !url.includes('?')) {
    return withNames(emptyModule(url, 'builtin'), yield* wait(host.builtinNames(url)));
  }
  if (extensionOf(url) === '.node') return withNames(emptyModule(url, 'commonjs'), []);
  return yield* describeLoaded(host, url, yield* wait(host.load(resolved, attributes)));
}

export function* describeLoaded(host: ModuleReader, url: string, loaded: Loaded): Task<Module> {
  const format = loaded.format ?? formatByName(host, url);
  if (format !== undefined && !/^(?:json|typescript|(?:module|commonjs)(?:-typescript)?)$/.test(format)) {
    const problem = `A spec cannot read a module of the format "${format}". Re-export it from a JavaScript file.`;
    throw new ImportSpecError('UNSUPPORTED', problem, { target: url });
  }
  const given = loaded.source === null || loaded.source === undefined ? undefined : decode(loaded.source);
  const source = given ?? host.peek(url) ?? '';
  if (looksLikeUTF16(source)) {
    const problem = 'The target is encoded in UTF-16, which Node cannot read. Save it as UTF-8.';
    throw new ImportSpecError('UNSUPPORTED', problem, { target: url });
  }
  if (format === 'json' || extensionOf(url) === '.json') return describeJSON(host, url, loaded, source);
  if (format?.startsWith('commonjs')) return yield* describeCommonJS(host, url, given);

  const outline = yield* readOutline(host, url, source);
  if (!format?.startsWith('module') && !outline?.esmSyntax) return yield* describeCommonJS(host, url, given);
  if (!outline) throw unreadable(url, 'it is not a well-formed module');
  return Object.assign(describeESM(url, source, outline), { outline });
}

/** A replacement character that the file really holds survives being encoded again. */
function hasStrayBytes(source: Source | null | undefined, text: string): boolean {
  if (!text.includes('\ufffd') || !source) return false;
  if (typeof source === 'string') return true;
  return !Buffer.from(bytesOf(source).toString()).equals(bytesOf(source));
}

function describeJSON(host: ModuleReader, url: string, loaded: Loaded, given: string): Module {
  // tsx turns JSON into a module that leaves out the keys that are not identifiers.
  const replaced = loaded.format === 'module' || loaded.format === 'commonjs';
  const source = replaced ? (host.peek(url) ?? given) : given;
  if (hasStrayBytes(replaced ? source : loaded.source, source)) {
    const message = `${url} has bytes that are not UTF-8, and Node reads them as U+FFFD. Save the file as UTF-8.`;
    host.warn('IMPORTSPEC_ENCODING', message);
  }
  return withNames({ ...emptyModule(url, 'json', source), replaced }, []);
}

function* describeCommonJS(host: ModuleReader, url: string, given: string | undefined): Task<Module> {
  const onDisk = host.peek(url);
  // tsx compiles such a file only when it runs, so the names are in its `export` statements.
  const outline = isTypeScript(url) && onDisk !== undefined ? yield* readOutline(host, url, onDisk) : undefined;
  if (onDisk !== undefined && outline?.esmSyntax) {
    return withNames({ ...describeESM(url, onDisk, outline), format: 'commonjs', facade: false }, []);
  }
  const module = emptyModule(url, 'commonjs', given ?? onDisk);
  module.replaced = given !== undefined && given !== onDisk;
  return withNames(module, []);
}

function withNames(module: Module, names: string[]): Module {
  for (const name of [...names, 'default']) module.locals.set(name, name);
  return module;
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

/** Undefined for a module with a syntax error. */
export function* programOf(context: Context, module: Module): Task<Program | undefined> {
  return yield* remember(context, 'program', module, function* () {
    const { program, error } = yield* parse(context.host, module.url, module.source, module.esmSyntax);
    return error ? undefined : program;
  });
}
