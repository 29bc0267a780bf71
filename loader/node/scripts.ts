// Compiles CommonJS with bytecode of our own, and runs it as `Module.prototype._compile` would.
// See wrapSafe in https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/cjs/loader.js
import { checksum } from '../../src/base/checksum.js';

const Module = process.getBuiltinModule('node:module') as typeof import('node:module') & { wrapper: string[] };
const { dirname } = process.getBuiltinModule('node:path');
const vm = process.getBuiltinModule('node:vm');

const PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname'];

type Compile = (this: NodeJS.Module, source: string, filename: string, format?: string) => unknown;
type Compiling = NodeJS.Module & { _compile: Compile };

/** The function that a file's source is the body of. */
export type ScriptFunction = (...args: unknown[]) => unknown;

function compileFunction(source: string, filename: string, options: object): ReturnType<typeof vm.compileFunction> {
  // Any other way to give the code `import()` needs a flag, or is lost with bytecode.
  const importModuleDynamically = vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER;
  return vm.compileFunction(source, PARAMETERS, { filename, importModuleDynamically, ...options });
}

let hasSpentWarning = false;

/**
 * Node warns once that this way to `import()` is experimental, which the program has not asked for. Node notes the warning
 * as given before it calls `process.emitWarning`, so a stand-in that throws spends it and stops the import.
 * See importModuleDynamicallyCallback in https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/esm/utils.js
 */
function spendWarning(): void {
  hasSpentWarning = true;
  const startImport = compileFunction("import('node:path').catch(() => {});", 'node:importspec/warning', {});
  const { emitWarning } = process;
  process.emitWarning = () => {
    throw new Error('The warning is spent.');
  };
  try {
    startImport();
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Undefined for a source that is not CommonJS, which Node has to meet itself. V8 compiles anew where it rejects the bytecode. */
export function compileScript(
  source: string,
  path: string,
  cachedData: Uint8Array | undefined,
): ScriptFunction | undefined {
  if (!hasSpentWarning) spendWarning();
  try {
    return compileFunction(source, path, { cachedData }) as ScriptFunction;
  } catch {
    // It is a syntax error, or an expression that is too deep for the stack.
    return undefined;
  }
}

/** V8 answers a second compilation with its first result, which by now has every function that has run. */
export function bytecodeOf(source: string, path: string): Buffer | undefined {
  return compileFunction(source, path, { produceCachedData: true }).cachedData;
}

/** A name for the release of V8 and the flags that it has now. Bytecode starts with checksums of those. */
export function v8Tag(): string {
  return checksum(new vm.Script('').createCachedData().toString('hex', 0, 20));
}

const RUN = Symbol.for('importspec.run');

/** Only Node can make a module's `require`, and keep its books while the module runs. So it is given this to compile. */
const DOORWAY = "return module[Symbol.for('importspec.run')](require);";

/** The steps of `require` from a file's text on, as they are when this is made. */
export class ScriptRunner {
  readonly #compile = (Module.prototype as Compiling)._compile;
  readonly #wrap = Module.wrap;
  readonly #wrapper = [...Module.wrapper];
  /** What the doorway is about to call. */
  #runNext: ((require: NodeJS.Require) => unknown) | undefined;

  constructor() {
    // To add a property to each module and delete it again would make V8 treat all of them as slow objects.
    Object.defineProperty(Module.prototype, RUN, { get: () => this.#runNext, configurable: true });
  }

  /** False beside a patch that has to see the source. */
  isNodesOwn(module: NodeJS.Module): boolean {
    const { wrap, wrapper } = Module;
    const isWrappedAsEver = wrap === this.#wrap && wrapper[0] === this.#wrapper[0] && wrapper[1] === this.#wrapper[1];
    return isWrappedAsEver && (module as Compiling)._compile === this.#compile;
  }

  /** Does what Node's loader of `.js` files does last. Without a format, Node finds it from the syntax. */
  runByNode(module: NodeJS.Module, source: string, path: string, format: string | undefined): unknown {
    return (module as Compiling)._compile(source, path, format);
  }

  run(module: NodeJS.Module, script: ScriptFunction, path: string): unknown {
    this.#runNext = (require) => {
      const { exports } = module;
      return Reflect.apply(script, exports, [exports, require, module, path, dirname(path)]);
    };
    return this.#compile.call(module, DOORWAY, 'node:importspec/doorway', 'commonjs');
  }

  /** Has `compile` called in the place of Node's last step, while `load` lets Node take the steps before it. */
  intercept(module: NodeJS.Module, load: () => void, compile: Compile): void {
    const restore = (): boolean => Reflect.deleteProperty(module, '_compile');
    let isReached = false;
    (module as Compiling)._compile = function (...args) {
      isReached = restore();
      return compile.apply(this, args);
    };
    try {
      load();
    } finally {
      if (!isReached) restore();
    }
  }
}
