// The entry to the stage that plans a start. It is a bundle of its own, which a program without specs loads alone.
export { ScriptBarrels, type LoadedScript } from '../prune/scripts.js';
export { planStart } from '../prune/start.js';
export { EffectFinder } from '../prune/untrue.js';
