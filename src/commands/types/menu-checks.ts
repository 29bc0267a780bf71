// The types of generated names, with the checks that the annotations of a generator make possible.
import { literal } from '../../base/quoting.js';
import { isTypeScript } from '../../base/urls.js';
import type { Queries } from '../../compiler/index.js';
import { argumentValues, type Arguments, type Json } from '../../model/index.js';
import { keyName, mentions, type Node } from '../../syntax/index.js';
import type { Body } from './body.js';
import type { Name } from './entries.js';

function literalType(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(literalType).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return literal(value);
  const fields = Object.entries(value).map(([key, field]) => `${literal(key)}: ${literalType(field)}`);
  return `{ ${fields.join('; ')} }`;
}

/** The type of the very object that a receiver gets. */
export const typeOfArguments = (args: Arguments): string => literalType(argumentValues(args));

/** What the author has written of a generator's parameter. */
export interface Annotation {
  /** Its first type parameter is the type of `name`. */
  isGeneric: boolean;
  mayRuleOutNames: boolean;
  mayRuleOutArguments: boolean;
}

export function annotationOf(queries: Queries, { binding, planned }: Name): Annotation | undefined {
  const { module } = planned.target;
  const code =
    binding.kind === 'generated' && isTypeScript(module.url) ? queries.generatorOf(module, binding) : undefined;
  const [parameter] = code && 'params' in code ? (code.params as Array<Node & { typeAnnotation?: Node | null }>) : [];
  const type =
    parameter?.typeAnnotation?.type === 'TSTypeAnnotation' ? parameter.typeAnnotation.typeAnnotation : undefined;
  if (!code || !type) return undefined;
  // Only a type that is written out shows its fields. Any other may have each of them.
  const field = (key: string): Node | undefined =>
    type.type === 'TSTypeLiteral'
      ? type.members.find((each) => each.type === 'TSPropertySignature' && keyName(each.key) === key)
      : type;
  const name = field('name');
  const isAnyName =
    name?.type === 'TSPropertySignature' && name.typeAnnotation?.typeAnnotation.type === 'TSStringKeyword';
  const first = 'typeParameters' in code ? code.typeParameters?.params[0] : undefined;
  return {
    isGeneric: name !== undefined && first?.type === 'TSTypeParameter' && mentions(name, first.name.name),
    mayRuleOutNames: binding.fallback === true && name !== undefined && !isAnyName,
    mayRuleOutArguments: field('args') !== undefined,
  };
}

function generatorType({ binding }: Name, menu: string): string {
  return binding.fallback ? `(typeof ${menu})["fallback"]` : `(typeof ${menu})["generate"][${literal(binding.name)}]`;
}

/** The type of a field of a function's parameter. Where there is no such field, anything will do. */
const FIELD =
  '<F, K extends string> = F extends (context: infer C) => unknown ? K extends keyof C ? C[K] : unknown : unknown';

/** `type` is named first, since TypeScript would narrow a literal inside it that the condition has tested. */
function ifFieldFits(
  body: Body,
  generator: string,
  field: string,
  given: string,
  type: string,
  otherwise: string,
): string {
  const wanted = `${body.type(FIELD)}<${generator}, ${literal(field)}>`;
  return `(${given} extends ${wanted} ? ${body.type(` = ${type}`)} : ${otherwise})`;
}

export function ifNameFits(body: Body, name: Name, menu: string, type: string, otherwise: string): string {
  return ifFieldFits(body, generatorType(name, menu), 'name', literal(name.binding.name), type, otherwise);
}

/** `menu` is the local name of the target's `exportMenu`. */
export function generatedType(body: Body, name: Name, menu: string, annotation: Annotation | undefined): string {
  const { fallback, name: key, args = [] } = name.binding;
  const generator = generatorType(name, menu);
  const called = fallback && annotation?.isGeneric ? `typeof ${menu}.fallback<${literal(key)}>` : generator;
  let type = fallback ? `Exclude<ReturnType<${called}>, undefined>` : `ReturnType<${called}>`;
  // An error in a declaration would be lost under `skipLibCheck`, so the type says what is wrong wherever it is used.
  if (annotation?.mayRuleOutArguments) {
    const given = typeOfArguments(args);
    type = ifFieldFits(body, generator, 'args', given, type, `{ "The arguments do not fit the generator": ${given} }`);
  }
  return annotation?.mayRuleOutNames
    ? ifNameFits(body, name, menu, type, `{ "The fallback has no such name": ${literal(key)} }`)
    : type;
}
