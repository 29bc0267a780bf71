// What generated modules import. The runtime knows no stage, so its diagnoser is put in here.
import { setDiagnoser } from '../runtime/diagnosis.js';

export { ImportSpecError } from '../errors.js';
export { finished, Link } from '../runtime/link.js';
export { open, openForRequire, standInLazily } from '../runtime/view.js';

setDiagnoser(() => require('./inspect.js') as typeof import('./inspect.js'));
