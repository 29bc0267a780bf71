// The names that Node's own namespaces have. Where no library can tell, Node is asked.
// https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/esm/translators.js
import { Module } from 'node:module';
import { pathToFileURL } from 'node:url';
import { folderOf } from '../../src/base/urls.js';
import { lexCommonJSNames } from '../../src/disk/commonjs.js';
import { Disk } from '../../src/disk/disk.js';
import { pathOf } from '../../src/disk/files.js';
import type { CommonJSNames } from '../../src/model/index.js';
import { importNow } from './bridge.js';
import { withOwnHooks } from './registration.js';

const ASKED = 'importspec-names';

let questions = 0;

/** Gives a built-in's exports past `require`, which tracing tools patch. For one that does not exist, Node words the error. */
export function builtin(url: string): Record<string, unknown> {
  const exports = process.getBuiltinModule(url) ?? Module.createRequire(process.execPath)(url);
  return exports as Record<string, unknown>;
}

/** Imports a module past every loader, and lists its names. */
function namesOf(url: string, format: 'builtin' | 'commonjs', source?: string): string[] {
  const hooks: Module.RegisterHooksOptions = {
    resolve: (specifier, context, next) =>
      specifier === ASKED ? { url, format, shortCircuit: true } : next(specifier, context),
    load: (at, context, next) => (at === url ? { format, source, shortCircuit: true } : next(at, context)),
  };
  return withOwnHooks(hooks, () => Object.keys(importNow(ASKED, {})));
}

/** A built-in's namespace keeps the names that it began with, whatever a program adds to its exports. */
export function builtinNames(url: string, canAsk: boolean): string[] {
  const names = Object.keys(builtin(url));
  return canAsk ? namesOf(url, 'builtin').filter((name) => name !== 'default') : names;
}

/** From release 24 Node has a lexer of its own, which sees other names than the library does. */
export function commonJSNames(disk: Disk, url: string, source: string, canAsk: boolean): CommonJSNames {
  const path = pathOf(`${folderOf(url)}.${ASKED}-${Date.now()}-${questions++}.cjs`);
  if (!canAsk || 'cjs_module_lexer' in process.versions || path === undefined) {
    return lexCommonJSNames(disk, url, source);
  }
  // Node lexes the source under a name beside the file, so that re-exports resolve alike. It runs nothing, because it
  // finds a module of that name loaded already.
  const before = new Set(Object.keys(require.cache));
  require.cache[path] = Object.assign(new Module(path), { filename: path, loaded: true, paths: undefined });
  try {
    const names = namesOf(pathToFileURL(path).href, 'commonjs', source);
    return {
      names: new Set(names.filter((name) => name !== 'default' && name !== 'module.exports')),
      files: undefined,
    };
  } finally {
    for (const key of Object.keys(require.cache)) {
      if (!before.has(key) && (key === path || !require.cache[key]?.loaded)) delete require.cache[key];
    }
  }
}
