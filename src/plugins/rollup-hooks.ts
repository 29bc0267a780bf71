// The hooks that Rollup, Rolldown and Vite have in common.
import { isAbsolute } from 'node:path';
import { runAsync, type Maybe } from '../base/task.js';
import type { Fault } from '../compiler/index.js';
import type { SourceMap } from '../hosts/apply.js';
import type { Found, Runner, Tool } from '../hosts/tool.js';
import { hasSpec, withoutSpec } from '../model/index.js';
import { CODE_FILTER, mayImport, mayNeedEdits } from '../syntax/marks.js';
import { engine, messageOf, Warnings } from './common.js';
import { DECLARATION, DeclarationModules } from './declarations.js';
import type { Session } from './session.js';
import { VirtualModules } from './virtual.js';

/** The members of a plugin's `this` that are used here. */
export interface PluginContext {
  meta: { rolldownVersion?: string };
  resolve(specifier: string, importer: string, options: object): Promise<{ id: string; external: unknown } | null>;
  addWatchFile(path: string): void;
  warn(warning: { message: string; pluginCode: string }): void;
  error(error: Error): never;
}

/** What the one tool adds. */
export interface ToolSetting extends Omit<Tool, 'nameGenerated' | 'nameRuntime' | 'warn'> {
  /** The project's folder. */
  folder: string;
  /** Files that are compiled under one key share a session. */
  key: object;
  onDependencies?(id: string, paths: readonly string[]): void;
  /** The project's own files are read only to see what they import, so their faults are left for later. */
  isScanning?: boolean;
  /** Vitest has this under the option `auto`. */
  runner?: (() => Runner) | undefined;
}

export interface RollupHooks {
  forget(): void;
  hooks: Record<
    'buildStart' | 'watchChange' | 'shouldTransformCachedModule' | 'resolveId' | 'load' | 'transform',
    unknown
  >;
}

const WAY_OUT =
  'Put importspec after the plugins that compile other languages and before the one for CommonJS, and write specs in modules only.';

export const isInstalledPath = (path: string): boolean => /[\\/]node_modules[\\/]/.test(path);

export type ResolveIn = (context: PluginContext, ...args: Parameters<Tool['resolve']>) => Promise<Found | undefined>;

export const resolveThrough: ResolveIn = async (context, specifier, importer, kind) => {
  const options = kind === 'require' ? { kind: 'require-call', custom: { 'node-resolve': { isRequire: true } } } : {};
  const found = await context.resolve(specifier, importer, { skipSelf: true, ...options });
  // The plugin for CommonJS puts a wrapper in a module's place.
  const id = found?.id.replace(/^\0(.*)\?commonjs-[\w-]+$/s, '$1');
  return id === undefined ? undefined : { id, external: Boolean(found?.external) };
};

/** Rollup reports one error at a time. */
function located(path: string, [{ at, error }, ...others]: [Fault, ...Fault[]]): Error {
  const message = [error, ...others.map((other) => other.error)].map(messageOf).join('\n\n');
  // Rollup's columns count from 0.
  const loc = { file: path, line: at.line, column: at.column - 1 };
  return Object.assign(new Error(message), {
    code: (error as { code?: unknown }).code,
    id: path,
    loc,
    stack: `Error: ${message}`,
  });
}

/** With `isAuto`, any file that imports something may be edited. */
export function rollupHooks(settingFor: (context: PluginContext) => ToolSetting, isAuto = false): RollupHooks {
  const virtual = new VirtualModules();
  const warnings = new Warnings();
  let sessions = new WeakMap<object, Session>();
  const declarations = new DeclarationModules();
  const forget = (): void => {
    sessions = new WeakMap();
    declarations.forget();
  };
  const sessionFor = ({ key, conditions }: ToolSetting): Session => {
    const session = sessions.get(key) ?? new (engine().Session)(conditions);
    sessions.set(key, session);
    return session;
  };

  function resolveId(this: PluginContext, specifier: string, importer: string | undefined): Maybe<object | null> {
    const module = virtual.find(specifier);
    // Vite names files with slashes on every system. A package's `sideEffects` must not drop a call of `onImport`.
    if (module) return { id: module.path.replaceAll('\\', '/'), moduleSideEffects: module.hasEffects };
    if (importer && DECLARATION.test(importer)) return declarations.resolve(this, specifier, importer);
    if (!hasSpec(specifier) && !specifier.startsWith('#')) return null;
    const path = importer && isAbsolute(importer) ? importer.replace(/\?.*/s, '') : undefined;
    const setting = settingFor(this);
    if (setting.isScanning && importer && !isInstalledPath(importer)) {
      return hasSpec(specifier) ? this.resolve(withoutSpec(specifier), importer, { skipSelf: true }) : null;
    }
    const error = sessionFor(setting).unserved(specifier, path, WAY_OUT);
    return error ? this.error(error) : null;
  }

  async function transform(
    this: PluginContext,
    code: string,
    id: string,
  ): Promise<{ code: string; map: SourceMap; meta: object } | null> {
    // The filter passes more than needs the compiler, and older releases know no filters.
    const mayEdit = mayNeedEdits(code) || (isAuto && mayImport(code));
    if (!mayEdit || !isAbsolute(id) || id.includes('\0') || virtual.find(id) || DECLARATION.test(id)) {
      return null;
    }
    // Vite has made a string of such a file, in which a spec is text.
    if (/[?&](?:raw|url)(?:&|$)/.test(id)) return null;
    const path = id.replace(/\?[^/\\]*$/, '');
    const setting = settingFor(this);
    const warn = warnings.through((message, pluginCode) => this.warn({ message, pluginCode }));
    const tool = { ...setting, ...virtual.naming(setting.folder), warn };
    const result = await runAsync(sessionFor(setting).transform(path, code, tool, setting.runner));
    if (!result) return null;
    for (const dependency of result.dependencies) if (!isInstalledPath(dependency)) this.addWatchFile(dependency);
    setting.onDependencies?.(id, result.dependencies);
    const [fault, ...others] = result.faults;
    if (fault && (!setting.isScanning || isInstalledPath(path))) this.error(located(path, [fault, ...others]));
    const { edited } = result;
    return edited ? { code: edited.code, map: edited.map(id), meta: { importspec: true } } : null;
  }

  return {
    forget,
    hooks: {
      buildStart: forget,
      watchChange: forget,
      // Rollup's cache has neither the generated modules nor the files that they came from.
      shouldTransformCachedModule: ({ meta }: { meta: { importspec?: boolean } }) => meta.importspec ?? null,
      resolveId: { order: 'pre', filter: { id: /^#|[?&](?:u|%75)|\.importspec\.|^importspec$/ }, handler: resolveId },
      load: {
        order: 'pre',
        filter: { id: /\.importspec\./ },
        handler: (id: string) =>
          id.includes('\0') ? null : (virtual.find(id)?.source ?? declarations.load(id) ?? null),
      },
      transform: { filter: isAuto ? undefined : { code: CODE_FILTER }, handler: transform },
    },
  };
}
