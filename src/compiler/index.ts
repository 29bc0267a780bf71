// The only entry to the stages. The build ships what this file and src/syntax export as one bundle.
export { GENERATED_HEADER, wordFor } from '../emit/readable.js';
export { formatByName, jsonFields } from '../exports/describe.js';
export type { SpecStatement } from '../importer/rewrite.js';
export { splitTarget } from '../plan/selection.js';
export { ScriptBarrels, type LoadedScript } from '../prune/scripts.js';
export { planStart } from '../prune/start.js';
export type { UntrueClaim } from '../prune/untrue.js';
export { parseSpec } from '../spec/parse.js';
export * from './compiler.js';
export * from './queries.js';
export * from './standalone.js';
export * from './wrapper.js';
