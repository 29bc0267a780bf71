// The plugin for esbuild.
import { realpathSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import type { Loader, OnLoadResult, PartialMessage, Plugin, PluginBuild } from 'esbuild';
import { replaceWorkerFile } from '../../loader/node/workers.js';
import { ImportSpecError } from '../base/errors.js';
import { ownPath } from '../base/own-files.js';
import { runAsync } from '../base/task.js';
import { decode } from '../base/text.js';
import type { Fault } from '../compiler/index.js';
import { readBytes } from '../disk/files.js';
import { whyNotBundled, type Tool } from '../hosts/tool.js';
import { mayNeedEdits } from '../syntax/marks.js';
import { engine, GENERATED, messageOf, rootURL, SCRIPT, Warnings } from './common.js';
import type { Session } from './session.js';
import { VirtualModules } from './virtual.js';

const WAY_OUT =
  'esbuild gives a file to the first plugin that answers for it, so list importspec first, and write specs in files.';

function messageFor(file: string, source: string, { at, error }: Fault): PartialMessage {
  const lineText = source.split(/\r\n?|\n/)[at.line - 1] ?? '';
  // esbuild's columns are bytes, and count from 0.
  const column = Buffer.byteLength(lineText.slice(0, at.column - 1));
  return { text: messageOf(error), detail: error, location: { file, line: at.line, column, lineText } };
}

function setup(build: PluginBuild): void {
  const options = build.initialOptions;
  const folder = realpathSync(options.absWorkingDir ?? '.');
  const platform = options.platform === 'neutral' ? [] : [options.platform ?? 'browser'];
  const conditions = ['import', ...platform, ...(options.conditions ?? [])];
  const virtual = new VirtualModules();
  let warnings = new Warnings();
  let current: Session | undefined;
  const session = (): Session => (current ??= new (engine().Session)(conditions));
  const resolve: Tool['resolve'] = async (specifier, importer, kind) => {
    const how = {
      importer,
      resolveDir: dirname(importer),
      kind: kind === 'require' ? 'require-call' : 'import-statement',
    } as const;
    const { errors, path, suffix, namespace, external } = await build.resolve(specifier, how);
    return errors.length > 0
      ? undefined
      : { id: external || namespace === 'file' ? path + suffix : `${namespace}:${path}`, external };
  };

  async function load(path: string, source: string): Promise<OnLoadResult | undefined> {
    const given: PartialMessage[] = [];
    const warn = warnings.through((text, id) => given.push({ text, id, location: { file: path } }));
    const tool = {
      root: rootURL(folder),
      conditions,
      resolve,
      whyNoRequire: whyNotBundled,
      warn,
      ...virtual.naming(folder),
    };
    const result = await runAsync(session().transform(path, source, tool));
    if (!result) return undefined;
    const { edited, faults, dependencies: watchFiles } = result;
    if (!options.bundle && edited && (result.generated.length > 0 || edited.code.includes('.importspec.'))) {
      const problem =
        'Without "bundle", esbuild writes no generated module. Leave the plugin out, and run "importspec build" on the output.';
      faults.push({ at: { line: 1, column: 1 }, error: new ImportSpecError('UNSUPPORTED', problem) });
    }
    if (faults.length > 0) return { errors: faults.map((fault) => messageFor(path, source, fault)), watchFiles };
    if (!edited) return { watchFiles };
    const loader = options.loader?.[extname(path)] ?? (extname(path).replace(/^\.[cm]?/, '') as Loader);
    const map = options.sourcemap
      ? `\n${engine().inlineMap(engine().withOwnMap(path, source, edited.map(basename(path))))}`
      : '';
    return { contents: edited.code + map, loader, watchFiles, warnings: given };
  }

  build.onStart(() => {
    current = undefined;
    warnings = new Warnings();
  });
  build.onResolve({ filter: GENERATED }, ({ path }) => {
    const module = virtual.find(path);
    // A package's `sideEffects` must not drop a call of `onImport`.
    return module && { path: module.path, sideEffects: module.hasEffects };
  });
  build.onResolve({ filter: /^#|[?&](u|%75)/ }, ({ path, importer, kind }) => {
    const error = kind === 'url-token' ? undefined : session().unserved(path, importer, WAY_OUT);
    return error && { errors: [{ text: error.message, detail: error }] };
  });
  build.onLoad({ filter: SCRIPT, namespace: 'file' }, ({ path, with: attributes }) => {
    const module = virtual.find(path);
    if (module) return { contents: module.source, loader: 'js' };
    if (attributes['type'] !== undefined || !/^[jt]sx?$/.test(options.loader?.[extname(path)] ?? 'js')) {
      return undefined;
    }
    const source = decode(readBytes(path));
    return mayNeedEdits(source) ? load(path, source) : undefined;
  });
}

let hasJoinedTsup = false;

/** tsup makes declarations in a worker that takes no plugin, and it starts that before it calls any. */
function joinTsup(): void {
  const main = hasJoinedTsup
    ? undefined
    : Object.keys(require.cache).find((path) => /[\\/]tsup[\\/]dist[\\/]index\.js$/.test(path));
  if (main === undefined) return;
  hasJoinedTsup = true;
  replaceWorkerFile(join(dirname(main), 'rollup.js'), ownPath('dist', 'tsup-worker.cjs'));
}

export default function importspec(): Plugin {
  joinTsup();
  return { name: 'importspec', setup };
}
