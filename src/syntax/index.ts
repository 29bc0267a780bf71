export * from './ast.js';
export * from './calls.js';
export * from './declarations.js';
export * from './erasure.js';
export * from './initialising.js';
export * from './lex.js';
export * from './outline.js';
export * from './parse.js';
export * from './scope.js';
export * from './statements.js';

export * from './skim.js';
