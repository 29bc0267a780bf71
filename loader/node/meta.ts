// Gives CommonJS an `import.meta.resolve`, at first need. To make one starts Node's loader of ES modules.
// See loadESMFromCJS in https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/cjs/loader.js
import { Module } from 'node:module';
import { ownPath } from '../../src/base/own-files.js';
import { internals } from './require.js';

export function lazyMetaResolve(): (specifier: string) => string {
  // The step is taken now, since a tool that patches it later would compile the text to CommonJS.
  const { _compile: compile } = internals.prototype;
  let resolve: ((specifier: string) => string) | undefined;
  return (specifier) => {
    if (!resolve) {
      const path = ownPath('dist', 'meta.mjs');
      const module = new Module(path);
      compile.call(module, 'export const { resolve } = import.meta;', path, 'module');
      ({ resolve } = module.exports as { resolve: (specifier: string) => string });
    }
    return resolve(specifier);
  };
}
