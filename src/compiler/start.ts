// The entry to the stage that plans a start. It is a bundle of its own, which a program without specs loads alone.
export { Chart, Charts, homeOf } from '../barrels/detours/chart.js';
export { planDetour } from '../barrels/detours/detour.js';
export { Graph } from '../barrels/graph.js';
export { reviewEdits } from '../barrels/review.js';
export { planStart } from '../barrels/start.js';
export { EffectFinder } from '../barrels/untrue.js';
