import { literal } from '../../emit/syntax.js';

/** The type that TypeScript gives an imported JSON value. Written out, it works without `resolveJsonModule`. */
export function jsonType(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return `Array<${[...new Set(value.map(jsonType))].join(' | ') || 'never'}>`;
  if (typeof value !== 'object') return typeof value;
  const fields = Object.entries(value).map(([key, field]) => `${literal(key)}: ${jsonType(field)}`);
  return fields.length > 0 ? `{ ${fields.join('; ')} }` : '{}';
}
