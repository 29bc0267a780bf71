import Module from 'node:module';

export const { ImportSpecError, dual, explain, importInto, methodsOf, parseSpec, unimport, use } = Module.createRequire(
  import.meta.url,
)('./library.cjs') as typeof import('./index.js');
