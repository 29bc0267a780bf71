// Takes `require` past the steps that cost it most: the hooks, and the search for a file's package.json.
import { decode } from '../../src/base/text.js';
import { mayBeModule } from '../../src/syntax/marks.js';
import { adoptSteps, hasRequireHook, holdsNamespace, internals } from './require.js';
import { Steps } from './steps.js';
import { wrapWorker } from './workers.js';

/** No package.json gives the last two a type. `either` has been CommonJS before, and `unread` may be an ES module. */
export type KnownFormat = 'commonjs' | 'either' | 'unread';

/** Takes importspec's hooks out of Node's chain, and puts them back. */
export interface HookSwitch {
  off(): void;
  on(): void;
}

const fs = process.getBuiltinModule('node:fs');

/** A request that only the resolve hook can answer: a spec, an alias that may be one, or a name of our own. */
const needsHooks = (request: string): boolean =>
  request[0] === '#' || request.includes('?') || request.includes('importspec:');

export class DirectRequire {
  /** Set by a search that wants to hear whether its file was an ES module after all. */
  onModule: (() => void) | undefined;
  /** Hears that a file is about to run. It may return what to do afterwards. */
  beforeScript: ((module: NodeJS.Module, steps: Steps) => ((hasRun: boolean) => void) | undefined) | undefined;
  readonly #formatOf: (filename: string) => KnownFormat | undefined;
  #paused: HookSwitch | undefined;

  /** `formatOf` answers for a file that needs no load hook. */
  constructor(formatOf: (filename: string) => KnownFormat | undefined) {
    this.#formatOf = formatOf;
  }

  /** The hooks are off from the start of a `require` to its search, and in that time no code of the program runs. */
  resume(): void {
    this.#paused?.on();
    this.#paused = undefined;
  }

  /** `hooks` gives undefined while there is nothing to switch, and `isAlone` is false beside another loader. */
  install(hooks: () => HookSwitch | undefined, isAlone: () => boolean): void {
    const { _load: load, _resolveFilename: search, _extensions: extensions } = internals;
    const loadScript = extensions['.js'] as (module: NodeJS.Module, filename: string) => unknown;
    if (hasRequireHook()) return;
    const pause = (request: unknown): void => {
      if (this.#paused || typeof request !== 'string' || needsHooks(request)) return;
      if (internals._resolveFilename === search && isAlone()) (this.#paused = hooks())?.off();
    };
    const formatOf = (filename: string): KnownFormat | undefined => (isAlone() ? this.#formatOf(filename) : undefined);
    const listener = (): (() => void) | undefined => {
      const { onModule } = this;
      this.onModule = undefined;
      return onModule;
    };
    const done = (): void => {
      this.onModule = undefined;
      this.resume();
    };
    internals._load = function (request, parent, isMain, ...rest) {
      if (request === 'node:worker_threads' || request === 'worker_threads') wrapWorker();
      if (!isMain) pause(request);
      try {
        return load.call(this, request, parent, isMain, ...rest);
      } finally {
        done();
      }
    };
    const before = (module: NodeJS.Module): ((hasRun: boolean) => void) | undefined =>
      module.id.startsWith(__dirname) ? void steps.shield(module) : this.beforeScript?.(module, steps);
    extensions['.js'] = function (this: unknown, module: NodeJS.Module, filename: string) {
      const format = formatOf(filename);
      const onModule = listener();
      done();
      const after = before(module);
      let hasRun = false;
      try {
        const source = format && fs.readFileSync(filename, 'utf8');
        // An ES module has to pass the load hook.
        if (source === undefined || (format === 'unread' && mayBeModule(decode(source))))
          loadScript.call(this, module, filename);
        else
          (module as unknown as typeof internals.prototype)._compile(
            source,
            filename,
            format === 'commonjs' ? format : undefined,
          );
        hasRun = true;
      } finally {
        after?.(hasRun);
      }
      if (onModule && holdsNamespace(module)) onModule();
    };
    const steps = new Steps();
    for (const path in require.cache)
      if (path.startsWith(__dirname)) steps.shield(require.cache[path] as NodeJS.Module);
    adoptSteps();
  }
}
