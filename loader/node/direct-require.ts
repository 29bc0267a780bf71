// Takes `require` past the steps that cost it most: the hooks, and the search for a file's package.json.
// https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/cjs/loader.js
import { adoptSteps, hasRequireHook, internals } from './require.js';
import { wrapWorkerFor } from './workers.js';

const fs = process.getBuiltinModule('node:fs');

export interface DirectParts {
  /** False beside another loader, which has to see every file. */
  isAlone(): boolean;
  /** Runs a file. `byNode` leaves that to Node and the hooks. */
  runScript(module: NodeJS.Module, filename: string, byNode: () => void): void;
}

/** Node gives `_load` this option for a file that it has resolved already. A release without it runs the hooks. */
const PAST_HOOKS = Object.assign(Object.create(null) as object, { shouldSkipModuleHooks: true });

/** A request that only the resolve hook can answer: a spec, an alias that may be one, or a name of our own. */
const needsHooks = (request: unknown): boolean =>
  typeof request !== 'string' || request[0] === '#' || request.includes('?') || request.includes('importspec:');

export function requireDirectly({ isAlone, runScript }: DirectParts): void {
  if (hasRequireHook()) return;
  const { _load: load, _extensions: extensions } = internals;
  const runByNode = extensions['.js'] as (module: NodeJS.Module, filename: string) => unknown;
  internals._load = function (request, parent, isMain, options, ...rest) {
    wrapWorkerFor(request);
    // This module warns unless it finds a package among the last ten frames, and this frame would push that one out.
    // By this shorter way it finds what it does on plain Node: https://github.com/nodejs/node/blob/v24.16.0/lib/punycode.js
    if (request === 'punycode' || request === 'node:punycode') process.getBuiltinModule(request);
    const isDirect = options === undefined && !isMain && !needsHooks(request) && isAlone();
    return load.call(this, request, parent, isMain, isDirect ? PAST_HOOKS : options, ...rest);
  };
  extensions['.js'] = function (this: unknown, module: NodeJS.Module, filename: string) {
    runScript(module, filename, () => runByNode.call(this, module, filename));
  };
  adoptSteps();
}

/** Reads a file as `require` does, through whatever the program has made of `fs.readFileSync`. */
export function readAsRequire(path: string): string {
  return fs.readFileSync(path, 'utf8');
}
