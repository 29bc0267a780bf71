// The loader that the plugin for webpack and Rspack adds. With `source` in its query, it gives a generated module.
import { realpathSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runAsync } from '../base/task.js';
import { decode } from '../base/text.js';
import type { Fault } from '../compiler/index.js';
import { whyNotBundled, type Tool } from '../hosts/tool.js';
import { mayNeedEdits } from '../syntax/marks.js';
import type { SourceMap } from './apply.js';
import { engine, generatedName, messageOf, rootURL, runtimePath, Warnings } from './common.js';
import type { Session } from './session.js';

/** The members of a loader's `this` that are used here. */
interface LoaderContext {
  query: unknown;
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
  const near = (path: string): string => loader.utils.contextify(loader.context, path);
  return {
    root: rootURL(folder),
    conditions,
    async resolve(specifier, importer, kind) {
      const resolve = loader.getResolve({ dependencyType: kind === 'require' ? 'commonjs' : 'esm' });
      const id = await resolve(dirname(importer), specifier).catch(() => false as const);
      // webpack escapes a `#` that is part of a path.
      return id ? { id: id.replaceAll('\0#', '#').replaceAll('\u200b#', '#') } : undefined;
    },
    // The request holds the source, so the persistent cache needs no state of ours.
    nameGenerated(request, source) {
      const loaded = `${near(__filename)}${PREFIX}${Buffer.from(source).toString('base64url')}`;
      return `./${generatedName(folder, request, source)}!=!${loaded}!./${basename(fileURLToPath(request.importer))}`;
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
    ...(compilation?.options?.resolve?.conditionNames ?? [loader.target === 'web' ? 'browser' : 'node']),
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
  const { query } = this;
  if (typeof query === 'string' && query.startsWith(PREFIX)) {
    return this.callback(null, Buffer.from(query.slice(PREFIX.length), 'base64url').toString());
  }
  const source = this._module?.type?.startsWith('asset') ? '' : decode(content);
  if (!mayNeedEdits(source)) return this.callback(null, content, map, meta);
  const done = this.async();
  transform(this, source, map).then((result) => done(null, ...result), done);
}

// The loader gets bytes, since a file that ends as a script does may be imported as an asset.
export default Object.assign(importspecLoader, { raw: true });
