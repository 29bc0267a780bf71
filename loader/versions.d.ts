/**
 * Whether `module.registerHooks` can be used. Releases before these have it, but reject the missing source that
 * off-thread hooks give for CommonJS, so it breaks programs that have another loader.
 */
export declare function inThreadHooksAreSafe(version: string): boolean;
