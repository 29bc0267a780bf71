// An import of node:module would show in the hooks of other loaders.
const { createRequire } = process.getBuiltinModule('node:module');

export const { initialize, resolve, load } = (
  createRequire(import.meta.url)('./register.cjs') as typeof import('./register.js')
).workerHooks();
