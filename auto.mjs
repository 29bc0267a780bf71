// An import of node:module would cost every program a module of its own.
const { createRequire } = process.getBuiltinModule('node:module');
const loader = createRequire(import.meta.url)('./dist/boot.cjs').boot(import.meta.resolve);

export const initialize = loader.refuseAsHooks;
