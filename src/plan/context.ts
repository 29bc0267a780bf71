import type { Context as Reading } from '../exports/context.js';
import type { Host, Standalone } from '../model/index.js';

/** Planning names modules and chooses how to load them, so it needs more of a host than reading does. */
export type Context = Reading<Host>;

/** The context for output that runs without the loader. */
export type BuildContext = Reading<Host & { standalone: Standalone }>;
