import { log } from './log.ts?use';
// Most programs print no table, so it is loaded at first use.
import { table } from './table.ts?use&lazy';
import { add } from './tally.ts?use&new=Tally';
import type { Quantity } from './units.ts?use';

// inMetres and inKilometres.
export * from './units.ts?use=:length&prefix=in_&case=camel';
export { history, log, steps } from './kit.ts?use';
export type { Quantity };

const legs: Quantity[] = [];

/** Adds a leg to the journey, and gives its length so far. */
export function travel(leg: Quantity): number {
  log(`travelled ${leg.value} ${leg.unit}`);
  legs.push(leg);
  return add(leg);
}

export function report(): string {
  return table(legs);
}
