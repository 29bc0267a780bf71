// Takes `require` past the steps that cost it most: the hooks, and the search for a file's package.json.
import { adoptSteps, compilesAsScript, hasRequireHook, internals } from './require.js';
import { Steps } from './steps.js';
import { wrapWorker } from './workers.js';

/** No package.json gives the last two a type. The text of `either` has shown no ES module, and `unread` may be one. */
export type KnownFormat = 'commonjs' | 'either' | 'unread';

/** A file that a search has just found, and that needs no load hook if it is CommonJS. */
export interface FoundScript {
  path: string;
  format: KnownFormat;
}

export interface DirectParts {
  /** False beside another loader, which has to see every file. */
  isAlone(): boolean;
  takeScript(path: string): FoundScript | undefined;
  /** Hears that a file is about to run. It may return what to do afterwards. */
  beforeScript(module: NodeJS.Module, steps: Steps): ((hasRun: boolean) => void) | undefined;
}

const fs = process.getBuiltinModule('node:fs');

/** Node gives `_load` this option for a file that it has resolved already. A release without it runs the hooks. */
const PAST_HOOKS = Object.assign(Object.create(null) as object, { shouldSkipModuleHooks: true });

/** A request that only the resolve hook can answer: a spec, an alias that may be one, or a name of our own. */
const needsHooks = (request: unknown): boolean =>
  typeof request !== 'string' || request[0] === '#' || request.includes('?') || request.includes('importspec:');

/** False if the file has to pass the load hook, as an ES module does. */
function compile(module: NodeJS.Module, { path, format }: FoundScript): boolean {
  const source = fs.readFileSync(path, 'utf8');
  if (format === 'unread' && !compilesAsScript(source)) return false;
  (module as unknown as typeof internals.prototype)._compile(source, path, format === 'commonjs' ? format : undefined);
  return true;
}

export function requireDirectly({ isAlone, takeScript, beforeScript }: DirectParts): void {
  const { _load: load, _extensions: extensions } = internals;
  const loadScript = extensions['.js'] as (module: NodeJS.Module, filename: string) => unknown;
  if (hasRequireHook()) return;
  internals._load = function (request, parent, isMain, options, ...rest) {
    if (request === 'node:worker_threads' || request === 'worker_threads') wrapWorker();
    const isDirect = options === undefined && !isMain && !needsHooks(request) && isAlone();
    return load.call(this, request, parent, isMain, isDirect ? PAST_HOOKS : options, ...rest);
  };
  extensions['.js'] = function (this: unknown, module: NodeJS.Module, filename: string) {
    const script = isAlone() ? takeScript(filename) : undefined;
    const after = module.id.startsWith(__dirname) ? void steps.shield(module) : beforeScript(module, steps);
    let hasRun = false;
    try {
      if (!script || !compile(module, script)) loadScript.call(this, module, filename);
      hasRun = true;
    } finally {
      after?.(hasRun);
    }
  };
  const steps = new Steps();
  for (const path in require.cache) if (path.startsWith(__dirname)) steps.shield(require.cache[path] as NodeJS.Module);
  adoptSteps();
}
