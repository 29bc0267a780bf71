import { log } from './log.ts?use';
import type { Quantity } from './units.ts?use';

log('loaded');

export function table(rows: readonly Quantity[]): string {
  return rows.map(({ value, unit }) => `${String(value).padStart(6)} ${unit}`).join('\n');
}
