// An import of node:module would show in the hooks of other loaders.
const { createRequire } = process.getBuiltinModule('node:module');

export const { initialize, resolve, load } = (
  createRequire(import.meta.url)('./auto.cjs') as typeof import('./auto.js')
).workerHooks();
