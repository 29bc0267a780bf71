// Node's compile cache takes a file's code as soon as it is compiled, when that is little more than its top level. A file
// that is compiled again later gets V8's first result, with every function that has run since, and Node keeps that.
import { Module } from 'node:module';
import { isInstalled } from '../../src/base/urls.js';
import { mayBeModule } from '../../src/syntax/marks.js';
import type { OwnFileSystem } from './own-fs.js';
import type { internals } from './require.js';

const { isModuleNamespaceObject } = process.getBuiltinModule('node:util').types;

/** Node keeps a source map for as long as the module lives that it was given last. */
const standIns = new WeakMap<NodeJS.Module, unknown>();

/** Node cannot run a file without its exports, so this stops between compiling and running. */
function compileAlone(module: NodeJS.Module, source: string): void {
  const get = (): never => {
    throw new RangeError('The file is not to run.');
  };
  const standIn = Object.create(module, { exports: { get } }) as typeof internals.prototype;
  standIns.set(module, standIn);
  try {
    (Module.prototype as unknown as typeof standIn)._compile.call(standIn, source, module.filename, 'commonjs');
  } catch {
    // That is the error above.
  }
}

/** Node prints a warning for an ES module that it is told to compile as CommonJS. */
function isScript(source: string): boolean {
  try {
    return !mayBeModule(source) || Boolean(process.getBuiltinModule('node:vm').compileFunction(source));
  } catch {
    return false;
  }
}

function sourceOf(fs: OwnFileSystem, since: number, { filename, loaded, exports }: NodeJS.Module): string | undefined {
  // Coverage is less exact in code from a cache, so the project's own files keep what Node gives them.
  if (!loaded || !/\.c?js$/.test(filename) || !isInstalled(filename.replaceAll('\\', '/'))) return undefined;
  if (isModuleNamespaceObject(exports) || fs.lstatSync(filename).ctimeMs > since) return undefined;
  const source = fs.readFileSync(filename, 'utf8');
  return isScript(source) ? source : undefined;
}

/** Has Node's compile cache take the installed CommonJS files anew, but for those changed `since`. None of their code runs. */
export function recompileScripts(fs: OwnFileSystem, since: number): void {
  // A debugger would take each new script for a change.
  if (process.features.inspector && process.getBuiltinModule('node:inspector').url()) return;
  for (const module of Object.values(require.cache)) {
    try {
      const source = module instanceof Module ? sourceOf(fs, since, module) : undefined;
      // Node drops what it has taken of a file when it sees another source under that name.
      for (const each of source ? ['', source] : []) compileAlone(module as NodeJS.Module, each);
    } catch {
      // The file is gone, or the program has put a module of its own making there.
    }
  }
}
