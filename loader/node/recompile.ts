// Node's compile cache takes a file's code as soon as it is compiled, when that is little more than its top level. A file
// that is compiled again later gets V8's first result, with every function that has run since, and Node keeps that. It
// does so only after it has seen another source under the same name, so each file is first compiled as an empty one.
// https://github.com/nodejs/node/blob/v24.16.0/src/compile_cache.cc
import { Module } from 'node:module';
import { ownURL } from '../../src/base/own-files.js';
import { importNow } from './bridge.js';
import { withOwnHooks } from './registration.js';

const ROOT = 'importspec-recompile';

/** Node makes a module of its own for each type that a URL is imported as. None runs, since their importer cannot be linked. */
function compileModules(type: string, sources: ReadonlyMap<string, string>): void {
  const root = ownURL('node_modules', `.${type}.mjs`);
  const imports = [...sources.keys()].map((url) => `import ${JSON.stringify(url)} with { type: "${type}" };`);
  const all = new Map(sources).set(root, `${imports.join('')} import { missing } from "node:path";`);
  const hooks: Module.RegisterHooksOptions = {
    resolve(specifier, { parentURL }) {
      const url = specifier === ROOT ? root : parentURL === root && sources.has(specifier) && specifier;
      return url
        ? { url, format: 'module', shortCircuit: true }
        : { url: 'node:path', format: 'builtin', importAttributes: {}, shortCircuit: true };
    },
    load: (url, context, next) =>
      all.has(url) ? { format: 'module', source: all.get(url), shortCircuit: true } : next(url, context),
  };
  try {
    withOwnHooks(hooks, () => importNow(ROOT, {}));
  } catch {
    // That is the error for the missing name.
  }
}

/** `sources` are by URL. The loader's hooks have to be in this thread. */
export function recompileModules(sources: ReadonlyMap<string, string>): void {
  // Node would tie each source map to a module that it may drop.
  if (sources.size === 0 || process.sourceMapsEnabled) return;
  compileModules('importspec-empty', new Map([...sources.keys()].map((url) => [url, ''])));
  compileModules('importspec-again', sources);
}
