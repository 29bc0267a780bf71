// Off-thread hooks never see a `require`. Left alone, a spec under one would be ignored in silence: by tsx, which
// takes queries off, and by `require` of an ES module, whose imports skip the hooks.
import { Module } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Compiler } from '../src/compiler/compiler.js';
import { Packages } from '../src/hosts/files.js';
import { findSpec } from '../src/spec/alias.js';
import { MODULE_SYNTAX } from './hooks.js';
import { isPlainPath } from './plain-path.js';

import { hideSourceLine } from './uncaught.js';

interface Patchable {
  _load(request: string, parent: { filename?: string | null } | null | undefined, ...rest: unknown[]): unknown;
  prototype: { _compile(source: string, filename: string, format?: string): unknown };
}

const CONDITIONS = ['node', 'require', 'module-sync'];

function refuse(specifier: string, importer: string, what: string): never {
  const { ImportSpecError } = require('../src/api/inspect.js') as typeof import('../src/api/inspect.js');
  const problem = `Node ${process.versions.node} cannot honour a spec ${what}. Use import, or Node 22.22.3, 24.11.1 or later.`;
  throw hideSourceLine(new ImportSpecError('UNSUPPORTED', problem, { specifier, importer }));
}

export function guardRequire(): void {
  const loader = Module as unknown as Patchable;
  const finder = { conditions: CONDITIONS, packageAt: new Packages().at };
  const load = loader._load;
  loader._load = function (request, parent, ...rest) {
    if (typeof request === 'string' && parent?.filename && (request.includes('?') || request.startsWith('#'))) {
      const importer = pathToFileURL(parent.filename).href;
      if (findSpec(request, importer, finder) && !isPlainPath(request, importer))
        refuse(request, importer, 'in require()');
    }
    return load.call(this, request, parent, ...rest);
  };

  let compiler: Compiler | undefined;
  const compile = loader.prototype._compile;
  loader.prototype._compile = function (source, filename, format) {
    // Installed packages are not searched: that would cost every program that requires one.
    const own = format !== 'commonjs' && !/[\\/]node_modules[\\/]/.test(filename) && !filename.startsWith(__dirname);
    if (own && (format?.startsWith('module') || MODULE_SYNTAX.test(source))) {
      const { createCompiler, firstSpecBelow } =
        require('../src/api/inspect.js') as typeof import('../src/api/inspect.js');
      compiler ??= createCompiler();
      const found = firstSpecBelow(pathToFileURL(filename).href, { installed: false, compiler });
      if (found) refuse(found.specifier, found.importer, 'in an ES module that require() loads');
    }
    return compile.call(this, source, filename, format);
  };
}
