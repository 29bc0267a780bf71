// For a consumer that uses specs: `import 'importspec-example-library/prelude?use'`.
export const exportMenu = { include: ['./units.ts?use=:length', './log.ts?use=log'] };
