import { createRequire } from 'node:module';

// The query names the bundle that has registered this file.
const bundle = `./${new URL(import.meta.url).searchParams.get('bundle')}`;
const { workerHooks } = createRequire(import.meta.url)(bundle) as typeof import('./register.js');

export const { initialize, resolve, load } = workerHooks();
