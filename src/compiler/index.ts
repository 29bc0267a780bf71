// The entry to the stages that serve specs.
export { GENERATED_HEADER, wordFor } from '../emit/readable.js';
export { jsonFields } from '../exports/describe.js';
export { resolveEitherEnding } from '../exports/target.js';
export type { SpecStatement } from '../importer/rewrite.js';
export { splitTarget } from '../plan/selection.js';
export type { UntrueClaim } from '../barrels/untrue.js';
export { jsonGivenAsText } from '../plan/arguments.js';
export type { MenuSource } from '../exports/menu-source.js';
export { CASES, isOptionKey, OPTION_NAMES } from '../spec/options.js';
export { parseSpec } from '../spec/parse.js';
export * from './compiler.js';
export * from './queries.js';
export * from './standalone.js';
export * from './wrapper.js';
