export { evidenceFor } from './evidence.js';
export { save } from './save.js';
