import Module from 'node:module';

// One CommonJS copy holds the state, whether a generated module is imported or required.
export const { ImportSpecError, Link, finished, open, standInLazily } = Module.createRequire(import.meta.url)(
  './runtime.cjs',
) as typeof import('./runtime.js');
