// The tags and the generators of both files can be listed through this barrel.
export * from './log.ts';
export * from './units.ts';

export const exportMenu = {
  /** Any other name is a unit: `import { parsecs } from 'importspec-example-library/kit?use'`. */
  fallback:
    ({ name }: { name: string }) =>
    (value: number) => ({ value, unit: name }),
};
