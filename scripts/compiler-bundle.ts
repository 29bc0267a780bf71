export * from '../src/compiler/index.js';
export * from '../src/syntax/index.js';
