export { evidenceForImport, evidenceInPlaces } from './evidence.js';
export { save } from './save.js';
