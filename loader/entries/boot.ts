// Loads the bundle of `auto` with the bytecode of an earlier run. Compiling it is over half of what `auto` costs any
// program, and Node's compile cache cannot help, since it is that bundle which turns it on.
import { ownFileSystem } from '../node/own-fs.js';
import type { Driver } from '../types.js';

/** The build sets this from the content of the source. */
declare const BUILD_ID: string;

const { dirname, join, resolve } = process.getBuiltinModule('node:path');
const { Script } = process.getBuiltinModule('node:vm');

/** V8 may crash on damaged data. The file holds it twice, since to compare those costs far less than a checksum. */
function unpack(bytes: Buffer): Buffer | undefined {
  const length = (bytes.length - BUILD_ID.length) / 2;
  const [data, copy] = [bytes.subarray(0, length), bytes.subarray(length, 2 * length)];
  return bytes.toString('latin1', 2 * length) === BUILD_ID && data.equals(copy) ? data : undefined;
}

/** The folder is a guess, and one that the program's own packages are found in. */
function guessCache(): string | undefined {
  const given = process.env['IMPORTSPEC_CACHE'];
  if (given || process.argv[1] === undefined) return given && given !== 'off' ? resolve(given) : undefined;
  for (let folder = dirname(process.argv[1]); folder !== dirname(folder); folder = dirname(folder)) {
    const packages = join(folder, 'node_modules');
    if (ownFileSystem.lstatSync(packages, { throwIfNoEntry: false })) return join(packages, '.cache/importspec');
  }
  return undefined;
}

function readBytecode(name: string): { cache?: string | undefined; cachedData?: Buffer | undefined } {
  let cache: string | undefined;
  try {
    cache = process.env['NODE_V8_COVERAGE'] || process.env['NODE_DISABLE_COMPILE_CACHE'] ? undefined : guessCache();
    const path = cache && join(cache, name);
    const stats = path ? ownFileSystem.lstatSync(path, { throwIfNoEntry: false }) : undefined;
    // Another user may have made the folder, in a place such as /tmp.
    if (!path || !stats || ![0, process.getuid?.() ?? 0].includes(stats.uid)) return { cache };
    return { cache, cachedData: unpack(ownFileSystem.readFileSync(path)) };
  } catch {
    return { cache };
  }
}

export function boot(send?: Driver['send']): Pick<typeof import('./auto.js'), 'refuseAsHooks'> {
  // The two flags run different parts of the bundle, and each part costs time to read.
  const name = `compiled/loader-${process.version}-${process.arch}-${send ? 'import' : 'require'}`;
  const { cache, cachedData } = readBytecode(name);
  const filename = join(__dirname, 'auto.cjs');
  const source = `(function (module, require, __dirname) {${ownFileSystem.readFileSync(filename, 'utf8')}\n})`;
  const script = new Script(source, { filename, cachedData });
  const loaded = { exports: {} as typeof import('./auto.js') };
  (script.runInThisContext() as (...args: unknown[]) => void)(loaded, require, __dirname);
  const bytecode = (): [path: string, bytes: Buffer] => {
    const data = script.createCachedData();
    return [name, Buffer.concat([data, data, Buffer.from(BUILD_ID)])];
  };
  loaded.exports.register(send, { cache, bytecode, isStored: cachedData !== undefined && !script.cachedDataRejected });
  return loaded.exports;
}
