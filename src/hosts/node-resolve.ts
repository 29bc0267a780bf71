// A bundle of its own: the library is an ES module, which the hooks thread of some releases cannot require.
export { moduleResolve } from 'import-meta-resolve';
