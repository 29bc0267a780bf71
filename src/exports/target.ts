// Finds the module that a specifier leads to, behind whatever another loader has put in its place.
import { codeOf } from '../base/errors.js';
import { wait, type Maybe, type Task } from '../base/task.js';
import { decode } from '../base/text.js';
import { extensionOf, type Attributes } from '../base/urls.js';
import { namesExport, UNKNOWABLE, type File, type Module, type Resolved, type Target } from '../model/index.js';
import { computeOnce } from './cache.js';
import { peek, type Context } from './context.js';
import { describe, describeLoaded } from './describe.js';
import { hasWrittenMenu } from './menu-search.js';

/** import-in-the-middle marks its wrapper so. The wrapper has the original's names, but shows neither menu nor format. */
const WRAPPER = /[?&]iitm=true/;

/** tsc rewrites `./m.ts` to `./m.js` only where no query follows, so in its output a spec still has the first. */
export function* resolveEitherEnding<T>(specifier: string, find: (specifier: string) => Maybe<T>): Task<T> {
  try {
    return yield* wait(find(specifier));
  } catch (error) {
    const compiled = specifier.replace(/^(\.\.?\/[^?]*\.[cm]?)tsx?(?=$|\?)/, '$1js');
    if (compiled === specifier || !codeOf(error)?.endsWith('MODULE_NOT_FOUND')) throw error;
    try {
      return yield* wait(find(compiled));
    } catch {
      // Neither file is there, and the message should name the one that was asked for.
      throw error;
    }
  }
}

export function* resolve(context: Context, specifier: string, base: string, attributes: Attributes): Task<Resolved> {
  const resolved = yield* resolveEitherEnding(specifier, (tried) => {
    // The answer holds only while the file that was asked for is missing.
    if (tried !== specifier) context.dependencies.add(new URL(specifier, base).href);
    return context.host.resolve(tried, base, attributes);
  });
  if (resolved.dependencies) context.dependencies.add(resolved.dependencies);
  return resolved;
}

export function* findTarget(context: Context, specifier: string, base: string, attributes: Attributes): Task<Target> {
  return yield* targetAt(context, yield* resolve(context, specifier, base, attributes), attributes);
}

export function* targetAt(context: Context, resolved: Resolved, written: Attributes): Task<Target> {
  const hasQuery = resolved.url.includes('?');
  const url = hasQuery ? resolved.url.replace(WRAPPER, '') : resolved.url;
  const given = resolved.importAttributes ?? written;
  const attributes = resolved.format === 'json' || extensionOf(url) === '.json' ? { ...given, type: 'json' } : given;
  context.dependencies.add(url);
  const { modules } = context.cache;
  let module = modules.get(url);
  if (!module) {
    const described = yield* describe(context.host, { url, format: resolved.format }, attributes);
    // Another run may have got there while this one waited, and modules are compared by identity.
    module = modules.get(url) ?? described;
    modules.set(url, module);
  }
  const file = hasQuery && url === resolved.url ? replacedFile(context, module) : undefined;
  const original = file && (yield* originalWithMenu(context, module, file));
  if (!original) return { module, resolved, attributes, replaces: file?.url };
  const names = module.format === 'commonjs' ? commonJSNames(context, module) : module.locals.keys();
  return { module: original, resolved, attributes, mocked: new Set([...names, ...module.forwards.keys()]) };
}

/** Mocking tools have only this in common: their URL ends in the file's and a query, and their source is not the file's. */
function replacedFile(context: Context, mock: Module): File | undefined {
  const path = mock.url.slice(0, mock.url.indexOf('?'));
  const url = path.slice(Math.max(0, path.lastIndexOf('file:///')));
  const source = peek(context, url);
  return source === undefined || source === mock.source ? undefined : { url, source };
}

/** A list is read against the original's menu, which no mock copies as data. A compiler's output does have it. */
function* originalWithMenu(context: Context, mock: Module, { url, source }: File): Task<Module | undefined> {
  if (!source.includes('exportMenu')) return undefined;
  if (namesExport(mock, 'exportMenu') && (yield* hasWrittenMenu(context, mock))) return undefined;
  // While a mock is active, the hooks may give its source for the original's URL too. So that comes from the disk.
  const original = context.cache.modules.get(url) ?? (yield* describeLoaded(context.host, url, { source }));
  return original.esmSyntax && !namesExport(original, 'exportMenu') ? undefined : original;
}

/** Reads a module again unless a plan has imported it: a lazy target's file can change before it runs. */
export function* refresh(context: Context, resolved: Resolved, attributes: Attributes): Task<void> {
  const known = context.cache.modules.get(resolved.url);
  if (!known || known.imported || known.format === 'builtin') return;
  const { source } = known.format === 'module' ? yield* wait(context.host.load(resolved, attributes)) : {};
  const now = source ? decode(source) : context.host.peek(known.url);
  if (now !== known.source && !known.replaced) context.cache.forget((module) => !module.imported);
}

/** The names that Node's lexer sees in a CommonJS module and in those that it re-exports. */
export function commonJSNames(context: Context, module: Module, exact = true): Set<string> {
  const { names, files = [UNKNOWABLE] } = computeOnce(context, `CommonJS names ${exact}`, module, () =>
    context.host.commonJSNames(module.url, module.source, exact),
  );
  for (const file of files) context.dependencies.add(file);
  return names;
}
