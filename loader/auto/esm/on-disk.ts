// Resolves an import as Node does without any loader, by importspec's own resolver.
import { extensionOf } from '../../../src/base/urls.js';
import { Disk } from '../../../src/disk/disk.js';
import { Resolver } from '../../../src/disk/resolver.js';
import { formatByName, type Resolved } from '../../../src/model/index.js';
import type { Cache } from '../store/cache.js';
import type { PastTheChain } from './chain.js';
import { Ledger } from './ledger.js';

/** Node has to find the format of any other file than these itself, or to refuse it. */
export function formatOnDisk(disk: Pick<Disk, 'packageAt'>, url: string): Resolved['format'] {
  if (!url.startsWith('file:')) return undefined;
  const extension = extensionOf(url);
  if (extension === '.js') return formatByName(disk, url);
  if (/^\.[cm]?ts$/.test(extension)) return formatByName(disk, url)?.concat('-typescript');
  return /^(?:\.[cm]js|\.json|)$/.test(extension) ? formatByName(disk, url) : 'unknown';
}

/**
 * On plain Node, a loader that a program registers never sees the files that were loaded before. So a file that was
 * left out at that time is not shown to it later, and gets none of its mocks.
 */
export function pastTheChain({ disk, setting }: Cache, ledger: Ledger, conditions: () => string[]): PastTheChain {
  const isEarlier = (url: string): boolean => !setting.noOtherLoaders && ledger.wasLeftOutAlone(url);
  return {
    resolve(specifier, parentURL) {
      if (!isEarlier(parentURL)) return undefined;
      try {
        const url = new Resolver(disk, conditions(), setting.keepsLinks).import(specifier, parentURL);
        return { url, format: formatOnDisk(disk, url) };
      } catch {
        // The file has gone since, and Node words that error.
        return undefined;
      }
    },
    load(url, format) {
      const source = format?.startsWith('module') && isEarlier(url) ? disk.read(url) : undefined;
      return source === undefined ? undefined : { format, source, shortCircuit: true };
    },
  };
}
