import { globMatcher } from '../base/globs.js';
import { withoutQuery } from '../base/urls.js';
import type { Package } from './host.js';

/** Makes a test for the files that a package's `sideEffects` lets be left out. */
export function clearedBy({ folder, manifest: { sideEffects } }: Package): (url: string) => boolean {
  if (!Array.isArray(sideEffects)) return () => sideEffects === false;
  // Bundlers do not agree on what a negation means.
  if (sideEffects.some((glob) => typeof glob !== 'string' || glob.startsWith('!'))) return () => false;
  const isListed = globMatcher(sideEffects);
  return (url) => !isListed(decodeURIComponent(withoutQuery(url.slice(folder.length))));
}
