import { ImportSpecError, quote } from '../base/errors.js';
import type { BoundModule } from '../model/index.js';
import { platform } from './platform.js';

/** Names files by what differs in their URLs. */
function shortNames(urls: readonly string[]): string[] {
  let common = urls[0]?.replace(/[^/]*$/, '') ?? '';
  while (!urls.every((url) => url.startsWith(common))) common = common.replace(/[^/]*\/?$/, '');
  return urls.map((url) => url.slice(common.length));
}

export function cycleError(bound: BoundModule, name: string): ImportSpecError {
  const { target, importer } = bound;
  const path = platform.chain?.(target, importer) ?? [target, importer];
  const loop = shortNames([...path, target]);
  return new ImportSpecError(
    'CYCLE',
    `${quote(name)} was used before ${loop[0]} had initialised, in the cycle ${loop.join(' -> ')}. Move the use into ` +
      `a function that runs later, or break the cycle: add "lazy" to one import in it${
        bound.lazy === undefined ? '' : ' that is not used while the files load'
      }.`,
    bound,
  );
}
