// Loads importspec's own bundles, and the libraries that they need, past Node's `require`. A program's hooks, mocks and
// spies then see none of them, `require.cache` does not list them, and a library that the program uses too stays its own.
import type { Script } from 'node:vm';
import { ownFileSystem } from './own-fs.js';

const Module = process.getBuiltinModule('node:module');
const { basename, dirname, join } = process.getBuiltinModule('node:path');
const vm = process.getBuiltinModule('node:vm');

/** https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/cjs/loader.js */
const { _resolveFilename: resolveFilename, _nodeModulePaths: nodeModulePaths } = Module as unknown as {
  _resolveFilename(request: string, parent: object, isMain: boolean, options?: object): string;
  _nodeModulePaths(folder: string): string[];
};

/** Where the bytecode of the bundles is kept between runs. */
export interface BytecodeKeeper {
  read(bundle: string): Buffer | undefined;
  /** Hears of each bundle that has been compiled. `wasStored` is true if V8 has accepted what `read` gave. */
  compiled(bundle: string, script: Script, wasStored: boolean): void;
}

/**
 * Node decides some warnings, such as that for `require('punycode')`, by the first frame on the stack that is not its
 * own, and so do libraries that look for their caller. They pass over a script whose name starts with `node:`.
 * See IsInsideNodeModules in https://github.com/nodejs/node/blob/v24.16.0/src/node_util.cc
 */
const scriptName = (bundle: string): string => `node:importspec/${bundle}`;

export class OwnModules {
  readonly #loaded = new Map<string, { exports: unknown }>();
  readonly #keeper: BytecodeKeeper | undefined;

  constructor(keeper?: BytecodeKeeper) {
    this.#keeper = keeper;
  }

  /** `name` is that of a file in dist/. */
  bundle(name: string): unknown {
    return this.#load(join(__dirname, name));
  }

  #load(path: string): unknown {
    const known = this.#loaded.get(path);
    if (known) return known.exports;
    const module = { exports: {} as unknown };
    this.#loaded.set(path, module);
    try {
      if (path.endsWith('.node')) process.dlopen(module, path);
      else this.#run(module, path);
    } catch (error) {
      this.#loaded.delete(path);
      throw error;
    }
    return module.exports;
  }

  #run(module: { exports: unknown }, path: string): void {
    const script = this.#compile(path);
    if (!script) {
      module.exports = require(path);
      return;
    }
    const wrapper = script.runInThisContext() as (...args: unknown[]) => void;
    wrapper.call(module.exports, module.exports, this.#requireFrom(path), module, path, dirname(path));
  }

  /** Undefined for an ES module, which only Node can load. */
  #compile(path: string): Script | undefined {
    const text = ownFileSystem.readFileSync(path, 'utf8');
    const source = `(function (exports, require, module, __filename, __dirname) {${text}\n})`;
    if (dirname(path) !== __dirname) {
      try {
        return new vm.Script(source, { filename: path });
      } catch (error) {
        if (error instanceof SyntaxError) return undefined;
        throw error;
      }
    }
    const bundle = basename(path);
    const cachedData = this.#keeper?.read(bundle);
    const script = new vm.Script(source, { filename: scriptName(bundle), cachedData });
    this.#keeper?.compiled(bundle, script, cachedData !== undefined && !script.cachedDataRejected);
    return script;
  }

  #requireFrom(filename: string): (request: string) => unknown {
    const folder = dirname(filename);
    const resolve = (request: string, options?: object): string => {
      if (folder === __dirname && request.startsWith('./')) return join(folder, request);
      const parent = Object.assign(new Module(filename), { filename, paths: nodeModulePaths(folder) });
      return resolveFilename.call(Module, request, parent, false, options);
    };
    const load = (request: string): unknown => process.getBuiltinModule(request) ?? this.#load(resolve(request));
    return Object.assign(load, { resolve, cache: require.cache });
  }
}
