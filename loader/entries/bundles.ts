// Chooses between the bundles of `register` and of `auto`, and loads the one that is wanted.
import { isSystemError } from '../../src/base/system-errors.js';
import { OwnBytecode } from '../auto/compiled/own-bytecode.js';
import { ownFileSystem } from '../node/own-fs.js';
import { OwnModules } from '../node/own-modules.js';
import type { Driver } from '../types.js';

type Auto = typeof import('./auto.js');
type Register = typeof import('./register.js');

const { dirname, join, resolve, sep } = process.getBuiltinModule('node:path');

/** The bundles have no `import()` of their own, because Node's `require` has not loaded them. */
const importModule = (specifier: string): Promise<unknown> => import(specifier);

/** The nearest node_modules is nearly always the project's. A wrong guess costs only time. */
function guessCache(): string | undefined {
  const { IMPORTSPEC_CACHE: given, NODE_V8_COVERAGE, NODE_DISABLE_COMPILE_CACHE } = process.env;
  const entry = process.argv[1];
  if (given === 'off' || NODE_V8_COVERAGE || NODE_DISABLE_COMPILE_CACHE) return undefined;
  try {
    if (given) return resolve(given);
    if (entry === undefined) return undefined;
    // An installed tool works for the project that it is run in.
    const isTool = entry.includes(`${sep}node_modules${sep}`) || ownFileSystem.lstatSync(entry).isSymbolicLink();
    for (let folder = isTool ? process.cwd() : dirname(entry); folder !== dirname(folder); folder = dirname(folder)) {
      const packages = join(folder, 'node_modules');
      if (ownFileSystem.lstatSync(packages, { throwIfNoEntry: false })) return join(packages, '.cache/importspec');
    }
  } catch (error) {
    // The entry is named without its ending, the working folder is gone, or the process has no right to look.
    if (!isSystemError(error)) throw error;
  }
  return undefined;
}

export function start(entry: 'register' | 'auto', send: Driver['send'] | undefined): Pick<Register, 'refuseAsHooks'> {
  if (entry === 'register') {
    const register = new OwnModules().bundle('register.cjs') as Register;
    register.register({ send, importModule });
    return register;
  }
  const ownBytecode = new OwnBytecode(guessCache(), send ? 'import' : 'require');
  const auto = new OwnModules(ownBytecode).bundle('auto.cjs') as Auto;
  auto.register({ send, importModule }, ownBytecode);
  return auto;
}

let enabled: Auto | undefined;

export function enable(caller: unknown, options: unknown): ReturnType<Auto['enable']> {
  enabled ??= new OwnModules().bundle('auto.cjs') as Auto;
  return enabled.enable({ send: undefined, importModule }, caller, options);
}
