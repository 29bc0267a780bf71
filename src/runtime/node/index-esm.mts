const { createRequire } = process.getBuiltinModule('node:module');

// One CommonJS copy holds the state, whether a generated module is imported or required.
export const { ImportSpecError, Link, finished, loadNow, open, openDeferred, standInLazily } = createRequire(
  import.meta.url,
)('./runtime.cjs') as typeof import('./index.js');
