import { createRequire } from 'node:module';

const { workerHooks } = createRequire(import.meta.url)('./register.cjs') as typeof import('./register.js');

export const { initialize, resolve, load } = workerHooks();
