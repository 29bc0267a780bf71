// The patches of `require`. Node has no public way to see or change these steps.
import { Module } from 'node:module';

export interface Parent {
  filename?: string | null;
  paths?: string[];
}

const internals = Module as unknown as {
  _load(request: string, parent: Parent | null | undefined, ...rest: unknown[]): unknown;
  _resolveFilename(request: string, parent: Parent | null | undefined, isMain?: boolean, options?: unknown): string;
  _findPath: unknown;
  _resolveLookupPaths: unknown;
  _extensions: object;
  prototype: {
    _compile(source: string, filename: string, format?: string): unknown;
    load(this: NodeJS.Module, filename: string): unknown;
  };
};

/** Hooks in a thread of their own never see a `require`. The two checks may throw, to refuse one. */
export function checkRequires(
  checkRequest: (request: string, parent: string) => void,
  checkSource: (source: string, filename: string, format: string | undefined) => void,
): void {
  const { _load: load, prototype } = internals;
  const { _compile: compile } = prototype;
  internals._load = function (request, parent, ...rest) {
    if (typeof request === 'string' && parent?.filename) checkRequest(request, parent.filename);
    return load.call(this, request, parent, ...rest);
  };
  prototype._compile = function (source, filename, format) {
    checkSource(source, filename, format);
    return compile.call(this, source, filename, format);
  };
}

/** No hook tells when a CommonJS file starts and ends. `around` has to call `run`. */
export function timeRequires(around: (module: NodeJS.Module, filename: string, run: () => unknown) => unknown): void {
  const { load } = internals.prototype;
  internals.prototype.load = function (filename) {
    return around(this, filename, () => load.call(this, filename));
  };
}

/** Takes over `require`'s search, of which the resolve hook is not told the folders. */
export function findRequired(find: (request: string, parent: Required<Parent>, byNode: () => string) => string): void {
  const { _resolveFilename: resolve, _findPath: findPath, _resolveLookupPaths: lookUp } = internals;
  internals._resolveFilename = function (request, parent, isMain, options) {
    const byNode = (): string => resolve.call(this, request, parent, isMain, options);
    // A program that patches a step of the search, or adds an ending, changes what Node finds.
    const isNodesOwn =
      internals._findPath === findPath &&
      internals._resolveLookupPaths === lookUp &&
      Object.keys(internals._extensions).length === 3;
    const isUsual = parent?.filename && parent.paths && !isMain && !Object(options).paths && !Module.isBuiltin(request);
    return isNodesOwn && isUsual ? find(request, parent as Required<Parent>, byNode) : byNode();
  };
}
