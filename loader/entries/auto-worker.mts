import { createRequire } from 'node:module';

export const { initialize, resolve, load } = (
  createRequire(import.meta.url)('./auto.cjs') as typeof import('./auto.js')
).workerHooks();
