// The types of what `new` makes, and the check of its arguments.
import type { Holder } from '../../model/index.js';
import { Body } from './body.js';
import { typeOfArguments } from './menu-checks.js';

const MADE =
  '<M> = 0 extends 1 & M ? any : M extends abstract new (...args: any) => infer I ? I : M extends (...args: any) => infer I ? I : never';

/** Of several overloads, this gives the first parameter of the last. */
const PARAMETER =
  '<M> = M extends (abstract new (...args: infer P) => unknown) | ((...args: infer P) => unknown) ? P extends [] ? { "(none)": never } : NonNullable<P[0]> : unknown';

/** A type that is no object, or that has no keys, rules out no key. */
const KEYS = '<P> = P extends object ? [keyof P] extends [never] ? string : keyof P : never';

export const madeBy = (body: Body, maker: string): string => `${body.type(MADE)}<${maker}>`;

/**
 * Gives `type` where the arguments fit the class or the factory. Otherwise it gives a type that says what is wrong, so
 * that each use in the importer is an error: one in the declaration would be lost under `skipLibCheck`.
 */
export function ifArgumentsFit(body: Body, maker: string, { args }: Holder, type: string): string {
  const given = typeOfArguments(args);
  const list = args.length > 0 ? `[${given}]` : '[]';
  const makers = (args.length > 0 ? [list] : [list, '[unknown]']).map(
    (each) => `(abstract new (...args: ${each}) => unknown) | ((...args: ${each}) => unknown)`,
  );
  const parameter = `${body.type(PARAMETER)}<${maker}>`;
  const keys = `${body.type(KEYS)}<${parameter}>`;
  const isCallable = `(${maker}) extends ${makers.join(' | ')}`;
  const hasKeys =
    args.length > 0 ? `[${keys}] extends [never] ? true : keyof ${given} extends ${keys} ? true : false` : 'true';
  const fits = body.type(` = 0 extends 1 & ${maker} ? true : ${isCallable} ? ${hasKeys} : false`);
  const wrong = `{ "The arguments of new do not fit": { given: ${given}; wanted: ${parameter} } }`;
  return `${fits} extends true ? ${type} : ${wrong}`;
}
