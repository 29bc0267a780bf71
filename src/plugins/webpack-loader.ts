// The loader of webpack, Rspack and Turbopack. With `source` in its query, it gives a generated module.
import { realpathSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runAsync } from '../base/task.js';
import { decode } from '../base/text.js';
import type { Fault } from '../compiler/index.js';
import { pathFrom } from '../disk/files.js';
import type { SourceMap } from '../hosts/apply.js';
import { isCommonJS, whyNotBundled, type Tool } from '../hosts/tool.js';
import { mayNeedEdits } from '../syntax/marks.js';
import { engine, generatedName, messageOf, rootURL, runtimePath, Warnings } from './common.js';
import type { Session } from './session.js';

/** The members of a loader's `this` that are used here. */
interface LoaderContext {
  query: unknown;
  resourceQuery?: string;
  getOptions?(): { turbopack?: { conditions: string[] } };
  context: string;
  rootContext: string;
  resourcePath: string;
  sourceMap?: boolean;
  target?: string;
  _module?: { type?: string };
  _compilation?: { options?: { resolve?: { conditionNames?: string[] } } };
  utils: { contextify(folder: string, request: string): string };
  getResolve(options: object): (folder: string, specifier: string) => Promise<string | false>;
  addDependency(path: string): void;
  emitWarning(warning: Error): void;
  emitError(error: Error): void;
  callback(error: Error | null, code?: string | Buffer, map?: unknown, meta?: unknown): void;
  async(): LoaderContext['callback'];
}

const PREFIX = '?source=';

/** Turbopack has no inline loaders, so there a generated module is its importer's own file, under this query. */
const CARRIED = '?importspec=';

const turbopackOf = (loader: LoaderContext): { conditions: string[] } | undefined =>
  typeof loader.query === 'string' ? undefined : loader.getOptions?.().turbopack;

const states = new WeakMap<object, { session: Session; warnings: Warnings }>();

function errorWithoutStack(message: string): Error {
  return Object.assign(new Error(message), { stack: '', hideStack: true });
}

function errorFor(path: string, { at, error }: Fault): Error {
  return Object.assign(errorWithoutStack(`${path}:${at.line}:${at.column}: ${messageOf(error)}`), {
    code: (error as { code?: unknown }).code,
  });
}

function toolFor(loader: LoaderContext, conditions: readonly string[], warnings: Warnings): Tool {
  const folder = realpathSync(loader.rootContext);
  const isTurbopack = turbopackOf(loader) !== undefined;
  const near = (path: string): string =>
    isTurbopack ? pathFrom(loader.context, path) : loader.utils.contextify(loader.context, path);
  return {
    root: rootURL(folder),
    conditions,
    async resolve(specifier, importer, kind) {
      const resolve = loader.getResolve({ dependencyType: kind === 'require' ? 'commonjs' : 'esm' });
      const id = await resolve(dirname(importer), specifier).catch(() => false as const);
      // Turbopack leaves the query out, and webpack escapes a `#` that is part of a path.
      const query = id && !id.includes('?') && isTurbopack ? specifier.replace(/^[^?]*/, '') : '';
      return id ? { id: id.replaceAll('\0#', '#').replaceAll('\u200b#', '#') + query } : undefined;
    },
    // The request holds the source, so the persistent cache needs no state of ours.
    nameGenerated(request, source) {
      const own = `./${basename(fileURLToPath(request.importer))}`;
      const encoded = (text: string): string => Buffer.from(text).toString('base64url');
      // The module has its importer's format there, and an ES module may call `require`.
      if (isTurbopack) {
        return (
          own +
          CARRIED +
          encoded(request.role === 'loader' ? source.replace('module.exports =', 'export default') : source)
        );
      }
      // A type in the name keeps the project's rules off CommonJS, to which React's refresh would add `import.meta`.
      const name = generatedName(folder, request, source) + (isCommonJS(request) ? '.webpack[javascript/auto]' : '');
      return `./${name}!=!${near(__filename)}${PREFIX}${encoded(source)}!${own}`;
    },
    nameRuntime: (format) => near(runtimePath(format)),
    whyNoRequire: whyNotBundled,
    warn: warnings.through((text) => loader.emitWarning(errorWithoutStack(text))),
  };
}

async function transform(loader: LoaderContext, source: string, given: unknown): Promise<[code: string, map: unknown]> {
  const { _compilation: compilation, resourcePath: path } = loader;
  const conditions = [
    'import',
    ...(turbopackOf(loader)?.conditions ??
      compilation?.options?.resolve?.conditionNames ?? [loader.target === 'web' ? 'browser' : 'node']),
  ];
  const state = states.get(compilation ?? loader) ?? {
    session: new (engine().Session)(conditions),
    warnings: new Warnings(),
  };
  states.set(compilation ?? loader, state);
  const result = await runAsync(state.session.transform(path, source, toolFor(loader, conditions, state.warnings)));
  for (const dependency of result?.dependencies ?? []) loader.addDependency(dependency);
  const [first, ...others] = result?.faults.map((fault) => errorFor(path, fault)) ?? [];
  for (const other of others) loader.emitError(other);
  if (first) throw first;
  if (!result?.edited) return [source, given];
  if (!loader.sourceMap) return [result.edited.code, undefined];
  const map = result.edited.map(path);
  const earlier = (typeof given === 'string' ? JSON.parse(given) : given) as SourceMap | undefined;
  return [result.edited.code, earlier ? engine().chainMaps(map, earlier) : map];
}

function importspecLoader(this: LoaderContext, content: Buffer, map: unknown, meta: unknown): void {
  const { query, resourceQuery } = this;
  const carried =
    typeof query === 'string' && query.startsWith(PREFIX) ? query : resourceQuery?.startsWith(CARRIED) && resourceQuery;
  if (carried) return this.callback(null, Buffer.from(carried.slice(carried.indexOf('=') + 1), 'base64url').toString());
  const source = this._module?.type?.startsWith('asset') ? '' : decode(content);
  if (!mayNeedEdits(source)) return this.callback(null, content, map, meta);
  const done = this.async();
  transform(this, source, map).then((result) => done(null, ...result), done);
}

// The loader gets bytes, since a file that ends as a script does may be imported as an asset.
export default Object.assign(importspecLoader, { raw: true });
