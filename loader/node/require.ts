// The patches of `require`. Node has no public way to see or change these steps.
// https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/cjs/loader.js
import { Module } from 'node:module';
import { resolve as resolvePath, sep } from 'node:path';
import { decode } from '../../src/base/text.js';
import { ENDINGS } from '../../src/disk/disk.js';
import { mayBeModule } from '../../src/syntax/marks.js';
import { conditionsOf } from './flags.js';
import { isMainThread } from './versions.js';

export interface Parent {
  id?: string;
  filename?: string | null;
  paths?: string[];
  loaded?: boolean;
}

export const internals = Module as unknown as {
  _load(request: string, parent: Parent | null | undefined, ...rest: unknown[]): unknown;
  _resolveFilename(
    request: string,
    parent: Parent | null | undefined,
    isMain?: boolean,
    options?: unknown,
    ...rest: unknown[]
  ): string;
  _nodeModulePaths(folder: string): string[];
  _findPath: unknown;
  _resolveLookupPaths: unknown;
  _stat: unknown;
  _readPackage: unknown;
  _extensions: Record<string, unknown>;
  prototype: {
    _compile(source: string, filename: string, format?: string): unknown;
    load(this: NodeJS.Module, filename: string): unknown;
    require(this: NodeJS.Module, request: string): unknown;
  };
};

/** Hooks in a thread of their own never see a `require`. The two checks may throw, to refuse one. */
export function checkRequires(
  checkRequest: (request: string, parent: string) => void,
  checkSource: (source: string, filename: string, format: string | undefined) => void,
): void {
  const { _load: load, prototype } = internals;
  const { _compile: compile } = prototype;
  const wasHooked = hasRequireHook();
  internals._load = function (request, parent, ...rest) {
    if (typeof request === 'string' && parent?.filename) checkRequest(request, parent.filename);
    return load.call(this, request, parent, ...rest);
  };
  prototype._compile = function (source, filename, format) {
    checkSource(source, filename, format);
    return compile.call(this, source, filename, format);
  };
  if (!wasHooked) adoptSteps();
}

/** No hook tells when a CommonJS file starts and ends. `around` has to call `run`. */
export function timeRequires(around: (module: NodeJS.Module, filename: string, run: () => unknown) => unknown): void {
  const { load } = internals.prototype;
  internals.prototype.load = function (filename) {
    return around(this, filename, () => load.call(this, filename));
  };
}

/** One search of `require` that starts from a file, with nothing unusual about it. */
export interface Search {
  request: string;
  parent: string;
  /** The parent's folder, with its last separator. */
  folder: string;
  /** The node_modules folders, in order. */
  paths: readonly string[];
  conditions: readonly string[];
  /** True while the parent's own top-level code is running. */
  isLoading: boolean;
}

/** Takes over `require`'s search, of which the resolve hook is not told the folders. */
export function findRequired(find: (search: Search, byNode: () => string) => string): void {
  const {
    _resolveFilename: resolve,
    _findPath: findPath,
    _resolveLookupPaths: lookUp,
    _nodeModulePaths: pathsFrom,
    _stat: stat,
    _readPackage: readPackage,
  } = internals;
  if (![resolve, findPath, lookUp, pathsFrom].every((step) => typeof step === 'function')) return;
  // A worker has its parent's conditions, whatever has become of NODE_OPTIONS since.
  const usual = isMainThread() ? conditionsOf('require').toSorted() : undefined;
  const usualPaths = new Map<string, string[] | undefined>();
  /** Undefined for a folder that is not spelt as Node spells it, which `createRequire` allows. */
  const pathsOf = (folder: string): string[] | undefined => {
    if (!usualPaths.has(folder)) {
      usualPaths.set(folder, resolvePath(folder) + sep === folder ? pathsFrom(folder) : undefined);
    }
    return usualPaths.get(folder);
  };
  internals._resolveFilename = function (request, parent, isMain, options, ...rest) {
    const byNode = (): string => resolve.call(this, request, parent, isMain, options, ...rest);
    if (Module.isBuiltin(request)) return byNode();
    // A program that patches a step of the search, or adds an ending or a folder, changes what Node finds.
    const isNodesOwn =
      internals._findPath === findPath &&
      internals._resolveLookupPaths === lookUp &&
      internals._stat === stat &&
      internals._readPackage === readPackage &&
      hasUsualEndings();
    const conditions = options === undefined ? usual : conditionsIn(options, usual);
    const { filename, paths, loaded } = parent ?? {};
    if (!isNodesOwn || !conditions || isMain || rest.length > 0 || !filename || !paths) return byNode();
    const folder = filename.slice(0, Math.max(filename.lastIndexOf(sep), filename.lastIndexOf('/')) + 1);
    const wanted = parent?.id ? pathsOf(folder) : undefined;
    if (typeof request !== 'string' || !wanted) return byNode();
    if (!request.startsWith('./') && !request.startsWith('../') && !areSame(paths, wanted)) return byNode();
    return find({ request, parent: filename, folder, paths, conditions, isLoading: loaded === false }, byNode);
  };
}

function areSame(first: readonly string[], second: readonly string[]): boolean {
  return first.length === second.length && first.every((each, at) => each === second[at]);
}

/** The search tries the endings in their order. Some releases of Node 20 and 22 have a fourth, `.mjs`, which it does not try. */
function hasUsualEndings(): boolean {
  const { _extensions: extensions } = internals;
  let count = 0;
  for (const ending in extensions) {
    const isInItsPlace = ending === ENDINGS[count];
    if (!isInItsPlace && Object(extensions[ending]).name !== 'loadESMFromCJS') return false;
    count++;
  }
  return count >= ENDINGS.length;
}

/** Undefined if the options say more than which conditions hold. */
function conditionsIn(options: unknown, usual: string[] | undefined): string[] | undefined {
  const { paths, conditions, ...unknown } = Object(options) as { paths?: unknown; conditions?: unknown };
  if (paths || Object.keys(unknown).length > 0) return undefined;
  if (!conditions) return usual;
  return Symbol.iterator in Object(conditions) ? [...(conditions as Iterable<string>)].toSorted() : undefined;
}

/** The steps that are Node's own, or importspec's in their place. */
const ownSteps = new WeakSet<object>();

function isOwn(step: unknown, mark: RegExp): boolean {
  if (typeof step !== 'function') return false;
  // A tool may have come before importspec, so only its text shows that a step is Node's.
  if (!ownSteps.has(step) && mark.test(String(step))) ownSteps.add(step);
  return ownSteps.has(step);
}

/** Whether a tool gets each required file between the hooks and Node's compiler, as ts-node and pirates do. */
export function hasRequireHook(): boolean {
  const { _extensions: extensions, prototype } = internals;
  const isNodes =
    isOwn(extensions['.js'], /(?:load|getMaybeCached)Source\(/) && isOwn(prototype._compile, /wrapSafe\(/);
  return !isNodes || !hasUsualEndings();
}

/** Makes `hasRequireHook` take the present steps, which importspec has patched, for Node's own. */
export function adoptSteps(): void {
  ownSteps.add(internals._extensions['.js'] as object).add(internals.prototype._compile);
}

/** Whether Node takes a file without a type for CommonJS. Most show that without being compiled. */
export function compilesAsScript(source: string): boolean {
  if (!mayBeModule(decode(source))) return true;
  try {
    process.getBuiltinModule('node:vm').compileFunction(source);
    return true;
  } catch {
    // It is a syntax error, or an expression that is too deep for the stack.
    return false;
  }
}
