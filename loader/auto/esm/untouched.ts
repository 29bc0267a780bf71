// Finds the installed files for which tsx has given just what Node would. A later start need not ask tsx about those.
import { isInstalled } from '../../../src/base/urls.js';
import { checksum } from '../../../src/base/checksum.js';
import type { Confirmation } from './kept-plan.js';
import type { PlanRequest, Reading } from './reading.js';

/** Under some settings, tsx takes a file of TypeScript in the place of the JavaScript beside it. */
function hasTypeScriptTwin({ cache }: PlanRequest, url: string): boolean {
  const twin = url.replace(/\.([cm]?)js$/, '.$1ts');
  return twin !== url && [twin, `${twin}x`].some((each) => cache.disk.entry(each) !== undefined);
}

function isUntouched(request: PlanRequest, reading: Reading, { url, format, hash, imports }: Confirmation): boolean {
  if (format !== 'module' || !isInstalled(url) || !/\.m?js$/.test(url)) return false;
  if (checksum(reading.peek(url) ?? '') !== hash) return false;
  try {
    return imports.every(
      ({ specifier, url: found }) =>
        reading.resolveOnDisk(specifier, url).url === found && !hasTypeScriptTwin(request, found),
    );
  } catch {
    // Node's rules refuse an import that tsx accepts, such as one without an ending.
    return false;
  }
}

/** The looks on which the answer rests are added to those of `reading`. */
export function untouchedByTsx(
  request: PlanRequest,
  reading: Reading,
  confirmations: readonly Confirmation[],
): Set<string> {
  const { tsx } = request.chain;
  if (!tsx) return new Set();
  reading.looks.add(tsx.manifest);
  return new Set(confirmations.filter((each) => isUntouched(request, reading, each)).map(({ url }) => url));
}
