// The loader's guard and the runtime's errors have no host of their own, and load this file only when they must.
import { Queries } from '../compiler/index.js';
import { diskHost } from './disk-host.js';

export { ImportSpecError } from '../base/errors.js';

export function diskQueries(): Queries {
  return new Queries(diskHost({ typescript: true }));
}
