import { createRequire } from 'node:module';

export const { initialize, resolve, load } = (
  createRequire(import.meta.url)('./register.cjs') as typeof import('./register.js')
).workerHooks();
