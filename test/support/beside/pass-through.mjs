import Module from 'node:module';
import * as hooks from './hooks.mjs';

const [major, minor] = process.versions.node.split('.').map(Number);
// Earlier releases have a `registerHooks` that breaks other loaders.
if (major > 22 || (major === 22 && minor > 22)) Module.registerHooks(hooks);
else Module.register('./hooks.mjs', import.meta.url);
