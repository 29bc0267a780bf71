export * from './alias.js';
export * from './bindings.js';
export * from './detour.js';
export * from './edits.js';
export * from './host.js';
export * from './menu.js';
export * from './module.js';
export * from './package-map.js';
export * from './plan.js';
export * from './profile.js';
export * from './spec.js';
export * from './specifier.js';
export * from './start.js';

export * from './side-effects.js';

export * from './warming.js';
