import { parseSpec as parse } from '../compiler/index.js';
import type { Spec } from '../model/spec.js';

export { ImportSpecError } from '../base/errors.js';
export type { Item, Options, Spec } from '../model/spec.js';
export { dual } from './dual.js';
export { explain } from './explain.js';
export type { ExplainedName, Explanation } from './explanation.js';
export { importInto, unimport } from './import-into.js';
export type { ExportMenu, GeneratorContext, ImportContext } from './menu-types.js';
export { methodsOf } from './methods-of.js';
export { use } from './use.js';

/** Parses a specifier. The result is undefined when it has no spec. */
export const parseSpec: (specifier: string) => Spec | undefined = parse;
