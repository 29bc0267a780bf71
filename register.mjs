// An import of node:module would cost every program a module of its own. A Node that lacks this function is too old.
const require = process.getBuiltinModule?.('node:module').createRequire(import.meta.url);

if (!require) {
  console.error(`importspec needs Node 20.19 or a later 20, or 22.13 or later. This is ${process.version}.`);
  process.exit(1);
}

export const initialize = require('./dist/boot.cjs').startRegister(import.meta.resolve).refuseAsHooks;

// Nothing calls this. It shows a tracer of files, such as @vercel/nft, the parts that are loaded by a computed path.
const _parts = () => import('./dist/parts.cjs');
