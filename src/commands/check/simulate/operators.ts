import { primitive, UNKNOWN, type Value } from './values.js';

/** Those that loops and guards are made of. Any other gives an unknown value. */
const BINARY: Record<string, (a: never, b: never) => unknown> = {
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
  // oxlint-disable-next-line eqeqeq
  '==': (a, b) => a == b,
  // oxlint-disable-next-line eqeqeq
  '!=': (a, b) => a != b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '+': (a: number, b: number) => a + b,
  '-': (a: number, b: number) => a - b,
  '*': (a: number, b: number) => a * b,
};

const isSmall = (value: unknown): boolean =>
  typeof value !== 'bigint' && (typeof value !== 'string' || value.length < 1000);

export function applyBinary(operator: string, a: Value, b: Value): Value {
  if (a.kind === 'primitive' && b.kind === 'primitive') {
    return isSmall(a.value) && isSmall(b.value) && BINARY[operator]
      ? primitive(BINARY[operator](a.value as never, b.value as never))
      : UNKNOWN;
  }
  // A namespace or a built-in is made anew at each mention.
  const isKnown = (value: Value): boolean =>
    value.kind === 'primitive' ||
    (value.kind === 'object' && !value.real && !value.lookUp && (!value.invoke || !!value.code));
  if (!isKnown(a) || !isKnown(b)) return UNKNOWN;
  const isNull = [a, b].some((each) => each.kind === 'primitive' && (each.value ?? null) === null);
  const isIdentity = /^[=!]==$/.test(operator) || (isNull && /^[=!]=$/.test(operator));
  return isIdentity ? primitive((a === b) === operator.startsWith('=')) : UNKNOWN;
}

export function typeOf(value: Value): Value {
  if (value.kind === 'primitive') return primitive(typeof value.value);
  return value.kind === 'object' && !value.real ? primitive(value.invoke ? 'function' : 'object') : UNKNOWN;
}
