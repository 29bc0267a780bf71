// An import of node:module would cost every program a module of its own.
const { createRequire } = process.getBuiltinModule('node:module');

createRequire(import.meta.url)('./dist/register.cjs').register(import.meta.resolve);
